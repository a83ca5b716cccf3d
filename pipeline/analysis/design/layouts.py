"""The plans that a search may choose from, and the steps from one to another."""

import math
from collections.abc import Collection, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from spatfall.core.errors import InputError, about, listing
from spatfall.pipeline.study.sections.decisions import DesignSettings
from spatfall.population.projection.management import among
from spatfall.population.reef.scenarios import Scenario
from spatfall.population.reef.settings import ALL_REEFS

SANCTUARY, CLOSED = -1, -2
_ROUNDING = 1 + 1e-9


class Layout(NamedTuple):
    turns: int
    """The rotation's length."""
    roles: tuple[int, ...]
    """By reef: its turn, from 0; or SANCTUARY, or CLOSED in every plan."""


class Layouts:
    """Every layout that it gives keeps to the settings. `gone` reefs may be named, to no effect."""

    def __init__(
        self,
        settings: DesignSettings,
        names: list[str],
        areas_m2: Sequence[float],
        gone: Collection[str] = (),
    ) -> None:
        self.settings, self.names, self.areas_m2 = settings, names, list(areas_m2)
        with about("design"):
            is_candidate, self.is_closed, self._is_high = (
                among([name for name in getattr(settings, key) if name not in gone], names, key)
                for key in ("candidates", "closed", "high_relief")
            )
        self.lengths = sorted(set(settings.rotation_years))
        self._free: list[int] = np.flatnonzero(~self.is_closed).tolist()
        self._candidates = [at for at in self._free if is_candidate[at] and self.affords([at])]
        if not self._free:
            raise InputError("leaves no reef to plan for", "Open some.", key="design.closed")
        both = np.array(names)[is_candidate & self.is_closed]
        if len(both) and ALL_REEFS not in settings.candidates:
            cause = f"{listing(both)} cannot be a candidate and closed already"
            raise InputError(cause, "Keep each in one list.", key="design.candidates")
        if not self._candidates and settings.budget.reefs != 0:
            least = min(np.array(areas_m2)[is_candidate & ~self.is_closed], default=math.inf)
            cause = f"pays for no candidate: the smallest has {least:,.0f} m²"
            raise InputError(cause, "Raise it.", key="design.budget")

    def affords(self, sanctuaries: Collection[int]) -> bool:
        budget, area_m2 = self.settings.budget, sum(self.areas_m2[at] for at in sanctuaries)
        is_few = budget.reefs is None or len(sanctuaries) <= budget.reefs
        return is_few and area_m2 <= (budget.area_m2 or math.inf) * _ROUNDING

    def any(self, random: Random) -> Layout:
        """One that spends what it can."""
        turns = random.choice(self.lengths)
        roles = [CLOSED if closed else random.randrange(turns) for closed in self.is_closed]
        self._spend(roles, random)
        return self._mended(turns, roles, random)

    def beside(self, layout: Layout, random: Random) -> Layout:
        """One step away. It may be the same."""
        turns, roles, move = layout.turns, list(layout.roles), random.random()
        one, other = random.choice(self._free), random.choice(self._free)
        held = [at for at in self._candidates if roles[at] == SANCTUARY]
        if move < 0.45 and self._candidates:  # a sanctuary comes, and others go as they must
            one = random.choice(self._candidates)
            if roles[one] != SANCTUARY:
                left, roles[one] = roles[one], SANCTUARY
                random.shuffle(held)
                while held and (not self.affords([one, *held]) or random.random() < 0.1):
                    roles[held.pop()] = left
                if move < 0.2:
                    self._spend(roles, random)
        elif move < 0.55 and held:
            roles[random.choice(held)] = random.randrange(turns)
        elif move < 0.6:  # the whole rotation changes
            turns = random.choice(self.lengths)
            order = random.sample(range(max(self.lengths)), max(self.lengths))
            roles = [role if role < 0 else order[role] % turns for role in roles]
        elif move < 0.8 and min(roles[one], roles[other]) >= 0:
            roles[one], roles[other] = roles[other], roles[one]
        elif roles[one] >= 0:
            roles[one] = random.randrange(turns)
        return self._mended(turns, roles, random)

    def scenario(self, layout: Layout, title: str = "") -> Scenario:
        roles, names = np.array(layout.roles), np.array(self.names)
        is_high = self._is_high | ((roles == SANCTUARY) & self.settings.restore)
        given: dict[str, object] = {"title": title, "high_relief": names[is_high].tolist()}
        if roles.max() >= 0:
            given["rotation"] = [names[roles == turn].tolist() for turn in range(layout.turns)]
            given["harvest"] = self.settings.harvest.model_dump(exclude_unset=True)
        return Scenario.model_validate({key: each for key, each in given.items() if each})

    def _spend(self, roles: list[int], random: Random) -> None:
        held = [at for at in self._candidates if roles[at] == SANCTUARY]
        others = [at for at in self._candidates if roles[at] != SANCTUARY]
        for at in random.sample(others, len(others)):
            if len(held) == self.settings.budget.reefs:
                break
            if self.affords([*held, at]):
                roles[at] = SANCTUARY
                held.append(at)

    def _mended(self, turns: int, roles: list[int], random: Random) -> Layout:
        while self.settings.even_turns:
            counts = [roles.count(turn) + random.random() / 2 for turn in range(turns)]
            fullest, emptiest = counts.index(max(counts)), counts.index(min(counts))
            if int(counts[fullest]) - int(counts[emptiest]) <= 1:
                break
            roles[random.choice([at for at in self._free if roles[at] == fullest])] = emptiest
        return Layout(turns if max(roles) >= 0 else self.lengths[0], tuple(roles))
