"""Larvae of one behaviour, from their release to their fate."""

import hashlib
import math
from collections.abc import Collection, Iterator

import numpy as np
from scipy.special import ndtri

from spatfall.core.arrays import Ints
from spatfall.core.errors import InputError, RunError, about
from spatfall.core.times import DAY_S, Period
from spatfall.hydro.flow import Flow
from spatfall.particles.behaviours.settings import MOST_DEVIATIONS
from spatfall.particles.behaviours.swimmer import prepare
from spatfall.particles.habitat import Habitat
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracker.block import empty_block
from spatfall.particles.tracker.chance import derived_keys, uniform
from spatfall.particles.tracker.currents import QUALITIES
from spatfall.particles.tracker.larva import FAULTY, LARVA, SWIMMING, Larvae
from spatfall.particles.tracker.living import SENSED
from spatfall.particles.tracker.rules import STEP, Rules
from spatfall.particles.tracker.stepping import advance
from spatfall.particles.water import Water

_RELEASE_LAYER = 0.1  # the top tenth of the water
_COUNTS_PER_STEP = 2**22  # the map adds whole numbers, so that their order cannot matter


class Tracker:
    """Making one checks all that can be known before the currents are there."""

    def __init__(
        self,
        settings: ParticleSettings,
        habitat: Habitat,
        carried: Collection[str],
        period: Period,
        key: str = "behaviour",
    ) -> None:
        """`key` chooses among the study's behaviours. `period` spans the larvae's lives."""
        self.settings, self.habitat, self.key = settings, habitat, key
        self.behaviour = settings.behaviours[key]
        with about(key):
            self.swimmer = prepare(self.behaviour)
        self.ages = settings.ages(self.behaviour)
        if self.ages.competent_day >= self.ages.last_day and not self.swimmer.decides_competence:
            cause = f"larvae would die before competent_day ({self.ages.competent_day:g})"
            place = f"{key}.last_day" if self.behaviour.last_day else "last_day"
            raise InputError(cause, "Change one of them.", key=place)
        self._curves = {name: getattr(settings.mortality, name) for name in QUALITIES}
        self._needs = self.swimmer.needs | {name for name in QUALITIES if self._curves[name]}
        self.water = Water(
            settings.water, self._needs, self.swimmer.assumes, carried, habitat.mesh, period
        )
        self.counts_per_second = _COUNTS_PER_STEP / settings.time_step_s / habitat.spawning.max()
        """What a larva of a reef that did all the spawning would add to the map."""

    @property
    def known(self) -> set[str]:
        """Those of a larva's fields, beside its place, that hold a value."""
        has = {"height": self.swimmer.code, "size_um": self.swimmer.grows}
        return self._needs | {name for name in has if has[name]}

    def spawn(self, sources: Ints, serials: Ints, seed: int, release_s: float) -> Larvae:
        """Larvae spread evenly over their reefs, near the surface.

        A larva's randomness follows from the seed, the time, its reef's name and its serial number
        on that reef, so adding a reef or a release leaves every other larva's track alone.
        """
        reefs, larvae = self.habitat.reefs, np.zeros(len(sources), LARVA)
        seeds = (f"{seed} {release_s:.0f} {name}".encode() for name in reefs.names)
        reef_keys = [int(hashlib.sha256(each).hexdigest()[:16], 16) for each in seeds]
        keys = derived_keys(np.array(reef_keys, np.uint64)[sources], serials)
        draws = (uniform(keys, -counter) for counter in range(2, 99))  # steps count from 0 up

        pick, one, other = next(draws), next(draws), next(draws)
        patches = np.empty(len(keys), dtype=np.int64)
        for reef in np.unique(sources):
            own, theirs = np.flatnonzero(reefs.patch_reef == reef), sources == reef
            areas = np.cumsum(reefs.patch_areas[own])
            patches[theirs] = own[np.searchsorted(areas, pick[theirs] * areas[-1])]
        low, high = np.minimum(one, other), np.maximum(one, other)
        corners = reefs.patch_corners[patches]
        larvae["x"], larvae["y"] = np.einsum("cl,lcx->xl", [low, high - low, 1 - high], corners)
        larvae["key"], larvae["face"], larvae["state"] = keys, reefs.patch_face[patches], SWIMMING
        larvae["height"], larvae["nature"] = 1 - _RELEASE_LAYER * next(draws), next(draws)
        larvae["stamina"] = -np.log1p(-next(draws))
        larvae["patience_s"] = (
            -np.log1p(-next(draws)) * 3600 / (self.settings.settling.per_hour or np.inf)
        )
        larvae["weight"] = self.habitat.spawning[sources] * self.counts_per_second

        deviates = ndtri([next(draws), next(draws)]).clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)
        larvae["competent_day"], last_day = self.ages.of(*deviates)
        larvae["last_s"] = last_day * DAY_S - 1e-3  # so that rounding cannot outlive the last step
        by_age = not self.swimmer.decides_competence
        larvae["competent_s"] = larvae["competent_day"] * DAY_S if by_age else np.inf
        return larvae

    def follow(
        self,
        flow: Flow,
        larvae: Larvae,
        release_s: float,
        passage: Ints | None = None,
        pause_every_s: float = math.inf,
    ) -> Iterator[float]:
        """Move `larvae` in place until each has its fate, yielding their age at each pause.

        `passage` gains, by face, the time that they spend there able to settle.
        """
        habitat, rules, taken = self.habitat, self._rules(flow), 0
        passage = np.zeros(len(habitat.mesh.faces), np.int64) if passage is None else passage
        swimming: Ints = np.arange(len(larvae), dtype=np.uint32)
        room = empty_block()
        end_s = release_s + self.ages.longest * DAY_S
        for first_s, last_s, interval in self.water.intervals(
            flow, habitat.diffusivity, release_s, end_s
        ):
            steps = self._steps(first_s, last_s, (release_s, end_s), taken)
            taken += len(steps)
            if self.settings.edges.dry == "refloat" and interval.has_dry_ground:
                depth = interval.flow[::2, 2] + steps["when"][0] * interval.flow[1::2, 2]
                habitat.refloat(larvae, swimming, depth, flow.dry_depth_m)
            ages_s = np.append(steps["age_s"], min(last_s, end_s) - release_s)
            pauses = np.flatnonzero(np.diff((ages_s + 1e-3) // pause_every_s)) + 1
            for number, run in enumerate(np.split(steps, pauses)):
                swimming = swimming[np.argsort(habitat.face_rank[larvae["face"][swimming]])]
                advance(habitat.terrain, interval, rules, run, larvae, swimming, room, passage)
                swimming = self._still_swimming(larvae, swimming)
                if not len(swimming):
                    return
                if number < len(pauses):
                    yield float(ages_s[pauses[number]])

    def _steps(
        self, first_s: float, last_s: float, life_s: tuple[float, float], taken: int
    ) -> np.ndarray:
        """Equal steps through that part of the time between two records in which larvae live."""
        start, end = max(first_s, life_s[0]), min(last_s, life_s[1])
        steps = np.zeros(max(math.ceil((end - start) / self.settings.time_step_s - 1e-6), 1), STEP)
        length_s, numbers = (end - start) / len(steps), np.arange(len(steps))
        steps["number"], steps["length_s"] = taken + numbers, length_s
        steps["age_s"] = start - life_s[0] + numbers * length_s
        steps["when"] = (start - first_s + numbers * length_s) / (last_s - first_s)
        steps["stride"] = length_s / (last_s - first_s)
        self.water.add_to(steps, start + (numbers + 0.5) * length_s)
        return steps

    def _still_swimming(self, larvae: Larvae, among: Ints) -> Ints:
        states = larvae["state"][among]
        if len(faulty := among[states == FAULTY]):
            if self.swimmer.explain is None:
                raise RunError(f"The behaviour {self.behaviour.label} gave no finite speed.")
            with about(self.key):
                raise self.swimmer.explain(larvae[faulty.min()])
        return among[states == SWIMMING]

    def _rules(self, flow: Flow) -> Rules:
        settings, swimmer, edges = self.settings, self.swimmer, self.settings.edges
        vertical = settings.vertical_diffusivity_m2_s
        points = [point for curve in self._curves.values() for point in sorted(curve.items())]
        return Rules(
            behaviour=swimmer.code.address if swimmer.code else 0,
            fourth_order=settings.scheme == "rk4",
            dry_depth_m=flow.dry_depth_m,
            vertical_diffusivity_m2_s=-1.0 if vertical is None else float(vertical),
            settles_within_m=float(settings.settling.within_m_of_bed or swimmer.settles_within_m),
            senses_water=bool(self._needs & SENSED),
            can_die=bool(swimmer.can_die or settings.mortality.per_day or points),
            mortality_per_day=float(settings.mortality.per_day),
            curve_starts=np.cumsum([0, *map(len, self._curves.values())]),
            curves=np.array(points, float).reshape(-1, 2),
            strands_on_shore_s=edges.strand_from_day * float(DAY_S)
            if edges.shore == "strand"
            else math.inf,
            strands_when_dry=edges.dry == "strand",
            exports=edges.open_boundary == "export",
        )
