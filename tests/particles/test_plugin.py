"""Behaviours from users' Python files."""

import inspect
import textwrap

import pytest
import shapely

from spatfall.core.errors import InputError
from spatfall.particles.behaviours import north
from spatfall.particles.tracker.larva import DIED
from validation.basins import rectangle
from validation.drifts import drift, write_flow

HOME = [shapely.box(0, 0, 100, 500)]


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    channel = rectangle(20_000, 500, (20, 1), 6)
    return write_flow(tmp_path_factory.mktemp("flow"), channel, 2, u=0.05, salinity=18)


@pytest.fixture
def run(flow, tmp_path):
    def ends(code, count=50, **behaviour):
        (path := tmp_path / "my_larva.py").write_text(textwrap.dedent(code).lstrip())
        chosen = {"file": path, **behaviour} if behaviour else f"{path}:swim"
        return drift(flow, HOME, count, behaviour=chosen, competent_day=1)[1]

    return ends


def test_a_copy_of_a_built_in_behaviour_takes_the_same_paths(flow, run):
    lines = inspect.getsource(north).splitlines()
    plain = [line for line in lines if not line.startswith(("from spatfall", "@"))]
    ours = drift(flow, HOME, 50, behaviour="kjelland", competent_day=1)[1]
    theirs = run("\n".join(plain).replace(": Larva", ""), function="kjelland")
    assert theirs["x"] == pytest.approx(ours["x"], rel=1e-9)


def test_a_behaviour_can_grow_mature_and_die_by_constants_that_the_study_changes(run):
    code = """
        import math
        import numpy as np

        GROWTH = 1
        PER_SECOND = GROWTH / 86400
        SALT = np.array([0.0, 36.0])

        def swim(larva):
            larva.size_um += PER_SECOND * larva.step_s * np.interp(larva.salinity, SALT, SALT / 18)
            larva.is_competent = larva.size_um > 150
            larva.mortality_per_day = math.log(2) * (larva.nature < 0.5)
            return 0
    """
    end = run(code, 2000, constants={"GROWTH": 100})
    alive = end[end["state"] != DIED]
    assert alive["size_um"] == pytest.approx(200)
    assert alive["is_competent"].all()
    assert len(alive) / 2000 == pytest.approx(0.5 + 0.5 / 4, abs=0.03)
    with pytest.raises(InputError, match=r"no number GROWHT\. Did you mean 'GROWTH'"):
        run(code, constants={"GROWHT": 1})


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("return 1 +", 5, "invalid syntax"),
        ("x = 1\n    return larva.salinty", 6, "a larva has no 'salinty'. Did you mean 'salinity'"),
        ("larva.size = 3\n    return 0", 5, "a larva has no 'size'. Did you mean 'size_um'"),
        ("return larva.x", 5, "a larva has no 'x'"),
        ("return speed", 5, "'speed' is not defined"),
        ("return TABLE['a']", 5, "'TABLE' cannot be used in compiled code"),
        ("x = 1\n    return x + 'up'", 6, "cannot be compiled"),
        ("if larva.age_days > 1:\n        return 1.0", 4, "does not always return one number"),
        ("larva.above_bed_m = 1\n    return 0", 5, "above_bed_m cannot be set"),
        ("return np.random.rand()", 5, "would not follow from the study's seed"),
        ("return helper(larva)\ndef helper(larva):\n    return larva.agee", 7, "has no 'agee'"),
        ("x = 1\n    return x / int(larva.age_days < 1)", 6, "ZeroDivisionError.*age_days 1"),
        ("return (1.0, 2.0)[int(2 * larva.age_days)]", 5, "IndexError"),
        ("x = 0\n    assert larva.age_days < 1, 'old'\n    return x", 6, "AssertionError: old"),
        ("return math.sqrt(1 - larva.age_days)", 5, "math domain error"),
        ("return math.inf", 4, "gave the speed inf"),
        ("larva.wander_m2_s = -1\n    return 0", 4, "wander_m2_s -1"),
        ("return 0\nimport no_such_module", 6, "ModuleNotFoundError"),
    ],
)
def test_a_fault_is_shown_at_the_users_own_line(run, body, line, message):
    with pytest.raises(InputError, match=message) as caught:
        run(f"import math\nimport numpy as np\nTABLE = {{'a': 1}}\ndef swim(larva):\n    {body}\n")
    assert (caught.value.file.name, caught.value.line) == ("my_larva.py", line)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def swin(larva):\n    return 0", "no function 'swim'. Did you mean 'swin'"),
        ("def swim(age, depth):\n    return 0", "must take one argument"),
        ("def swim(larva):\n    return larva.oxygen", "respond to oxygen, which nothing gives"),
        ("def swim(larva):\n    return larva['oxygen']", "respond to oxygen, which nothing gives"),
        ("def swim(larva):\n    return getattr(larva, 'oxygen')", "roundabout"),
        ("f = lambda one: one.oxygen\ndef swim(larva):\n    return f(larva)", "roundabout"),
        ("from random import gauss as g\ndef swim(larva):\n    return g(0, 1)", "study's seed"),
    ],
)
def test_a_function_that_cannot_work_is_refused(run, code, message):
    with pytest.raises(InputError, match=message):
        run(code)
