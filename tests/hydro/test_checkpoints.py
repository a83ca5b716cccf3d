"""Stopped runs, and runs cut into segments."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from spatfall.core.errors import InputError
from spatfall.core.versions import VERSIONS
from spatfall.formats.output.netcdf import read_dataset
from spatfall.hydro.run import checkpoint
from validation.basins import rectangle, river, simulation, tide

WATER = {"salinity": 20, "temperature": 18, "tss": 10, "oxygen": 8}


def creek(**changes):
    """From 1 June into September, with flats that dry, and currents in June and August."""
    settings = {
        "time_step_s": 1800,
        "open_boundary": tide(0.4, "M2", **WATER),
        "rivers": [river(2000, 100, 1, temperature=22)],
        "initial": WATER | {"salinity": 5},
        "output": {"currents_months": [6, 8], "stations": {"positions": {"A": (900, 100)}}},
    }
    mesh = rectangle(2000, 300, (8, 3), lambda x, y: 2 - y / 140, "w")
    return simulation(mesh, 100, **settings | changes)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.nc")}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return folder, creek().run(folder)


def stopped_at(share, run, folder):
    def stop(done):
        if done > share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run.run(folder / "out", stop, checkpoints=folder / "kept")


def resume(run, folder):
    """Return the share of the run that was already done, and its result."""
    shares = []
    result = run.run(folder / "out", shares.append, checkpoints=folder / "kept")
    return shares[0], result


def test_a_stopped_run_goes_on_to_the_same_files(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "SAVE_EVERY_S", 0)
    for share in (0.105, 0.305, 0.655):
        stopped_at(share, creek(), tmp_path)
    assert resume(creek(), tmp_path) == (pytest.approx(0.65), whole[1])
    assert contents(tmp_path / "out") == contents(whole[0])


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stopped")
    stopped_at(0.7, creek(), folder)
    return folder


def test_a_checkpoint_keeps_the_names_of_its_format(stopped):
    names = {"column", "u", "v", "values", "mud", "flooding", "water_ledger", "cargo_ledger"}
    with np.load(stopped / "kept/segment-1/checkpoint.npz") as file:
        assert set(file.files) == {"about", *names, *(f"at_start_{name}" for name in names)}


def test_a_checkpoint_of_a_newer_format_is_never_used(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setitem(VERSIONS, "checkpoint", VERSIONS["checkpoint"] + 1)
        checkpoint.Checkpoint(tmp_path / "kept", tmp_path).save(5.0, {})
        assert checkpoint.Checkpoint(tmp_path / "kept", tmp_path).resume() == (5.0, {})
    assert checkpoint.Checkpoint(tmp_path / "kept", tmp_path).resume() is None


@pytest.mark.parametrize("lost", ["kept/*/checkpoint.npz", "kept/*/daily*.0.npz", "out/cur*"])
def test_a_damaged_checkpoint_is_never_used(whole, stopped, tmp_path, lost):
    shutil.copytree(stopped, tmp_path, dirs_exist_ok=True)
    (path,) = tmp_path.glob(lost)
    if lost.startswith("out"):
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:500])
    assert resume(creek(), tmp_path) == (pytest.approx(0, abs=0.002), whole[1])
    assert contents(tmp_path / "out") == contents(whole[0])


@pytest.mark.parametrize("count", [2, 3])
def test_segments_meet_and_match_the_whole_run(whole, tmp_path, count):
    cut = creek(segments={"count": count, "overlap_days": 15})
    segment = partial(cut.run_segment, folder=tmp_path / "side", checkpoints=tmp_path / "own")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(segment, reversed(range(count))))
    budgets, seams, _ = cut.run(tmp_path / "side", checkpoints=tmp_path / "own")
    assert [seam.is_tolerable for seam in seams] == [True] * (count - 1)
    assert max(budget.error for budget in budgets.values()) < 1e-11
    assert contents(tmp_path / "side").keys() == contents(whole[0]).keys()
    for name in contents(whole[0]):
        ours, theirs = read_dataset(tmp_path / "side" / name), read_dataset(whole[0] / name)
        assert ours["time"].equals(theirs["time"])
        assert ((ours["water_level"] - theirs["water_level"]) ** 2).mean() ** 0.5 < 0.002
    stopped_at(0.8, cut, tmp_path)
    resume(cut, tmp_path)
    assert contents(tmp_path / "out") == contents(tmp_path / "side")


def test_a_short_overlap_shows_at_the_seam(tmp_path):
    budgets, (seam,), _ = creek(segments={"count": 2, "overlap_days": 1}).run(tmp_path)
    assert not seam.is_tolerable
    assert str(seam).startswith("At the seam on 2015-08-01")
    assert seam.largest["salinity"] > seam.rms["salinity"] > 1
    assert budgets["salinity"].seams < 0
    assert budgets["salinity"].error < 1e-11


def test_a_run_too_short_to_cut_is_refused():
    with pytest.raises(InputError, match="100 days cannot be cut into 5 segments"):
        creek(segments={"count": 5, "overlap_days": 10})
