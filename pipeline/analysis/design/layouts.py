"""The search space: the plans that a search may choose from, and the moves between them."""

import math
from collections.abc import Collection, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from spatfall.core.errors import InputError, listing, under_key
from spatfall.pipeline.study.sections.design import DesignSettings
from spatfall.population.projection.management import reef_mask
from spatfall.population.reef.scenarios import Scenario
from spatfall.population.reef.settings import ALL_REEFS

SANCTUARY, CLOSED = -1, -2
_ROUNDING = 1 + 1e-9


class Layout(NamedTuple):
    """One plan of the search space: the rotation's length, and each reef's role."""

    turns: int
    """The rotation's length in years."""
    roles: tuple[int, ...]
    """Each reef's turn, from 0; or SANCTUARY; or CLOSED, if it is closed in every plan."""


class Layouts:
    """The layouts that keep to the design settings. Naming a `dropped` reef has no effect."""

    def __init__(
        self,
        settings: DesignSettings,
        names: list[str],
        areas_m2: Sequence[float],
        dropped: Collection[str] = (),
    ) -> None:
        self.settings, self.names, self.areas_m2 = settings, names, list(areas_m2)
        with under_key("design"):
            is_candidate, self.is_closed, self._is_high = (
                reef_mask(
                    [name for name in getattr(settings, key) if name not in dropped], names, key
                )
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
        """Return whether the budget pays for sanctuaries on the reefs of these indices."""
        budget, area_m2 = self.settings.budget, sum(self.areas_m2[at] for at in sanctuaries)
        is_few = budget.reefs is None or len(sanctuaries) <= budget.reefs
        return is_few and area_m2 <= (budget.area_m2 or math.inf) * _ROUNDING

    def random_layout(self, random: Random) -> Layout:
        """Return a random layout that spends as much of the budget as it can."""
        turns = random.choice(self.lengths)
        roles = [CLOSED if closed else random.randrange(turns) for closed in self.is_closed]
        self._fill_budget(roles, random)
        return self._with_even_turns(turns, roles, random)

    def neighbour(self, layout: Layout, random: Random) -> Layout:
        """Return a layout one random move away, which may be the same one."""
        turns, roles, move = layout.turns, list(layout.roles), random.random()
        one, other = random.choice(self._free), random.choice(self._free)
        sanctuaries = [at for at in self._candidates if roles[at] == SANCTUARY]
        if move < 0.45 and self._candidates:  # add a sanctuary, and drop others to pay for it
            one = random.choice(self._candidates)
            if roles[one] != SANCTUARY:
                left, roles[one] = roles[one], SANCTUARY
                random.shuffle(sanctuaries)
                while sanctuaries and (
                    not self.affords([one, *sanctuaries]) or random.random() < 0.1
                ):
                    roles[sanctuaries.pop()] = left
                if move < 0.2:
                    self._fill_budget(roles, random)
        elif move < 0.55 and sanctuaries:  # open a sanctuary to harvest
            roles[random.choice(sanctuaries)] = random.randrange(turns)
        elif move < 0.6:  # change the rotation's length and order
            turns = random.choice(self.lengths)
            order = random.sample(range(max(self.lengths)), max(self.lengths))
            roles = [role if role < 0 else order[role] % turns for role in roles]
        elif move < 0.8 and min(roles[one], roles[other]) >= 0:  # swap two reefs' turns
            roles[one], roles[other] = roles[other], roles[one]
        elif roles[one] >= 0:  # move one reef to another turn
            roles[one] = random.randrange(turns)
        return self._with_even_turns(turns, roles, random)

    def scenario(self, layout: Layout, title: str = "") -> Scenario:
        """Return a layout as a management plan that a study could hold."""
        roles, names = np.array(layout.roles), np.array(self.names)
        is_high = self._is_high | ((roles == SANCTUARY) & self.settings.restore)
        keys: dict[str, object] = {"title": title, "high_relief": names[is_high].tolist()}
        if roles.max() >= 0:
            keys["rotation"] = [names[roles == turn].tolist() for turn in range(layout.turns)]
            keys["harvest"] = self.settings.harvest.model_dump(exclude_unset=True)
        return Scenario.model_validate({key: each for key, each in keys.items() if each})

    def _fill_budget(self, roles: list[int], random: Random) -> None:
        sanctuaries = [at for at in self._candidates if roles[at] == SANCTUARY]
        others = [at for at in self._candidates if roles[at] != SANCTUARY]
        for at in random.sample(others, len(others)):
            if len(sanctuaries) == self.settings.budget.reefs:
                break
            if self.affords([*sanctuaries, at]):
                roles[at] = SANCTUARY
                sanctuaries.append(at)

    def _with_even_turns(self, turns: int, roles: list[int], random: Random) -> Layout:
        while self.settings.even_turns:
            counts = [roles.count(turn) + random.random() / 2 for turn in range(turns)]
            fullest, emptiest = counts.index(max(counts)), counts.index(min(counts))
            if int(counts[fullest]) - int(counts[emptiest]) <= 1:
                break
            roles[random.choice([at for at in self._free if roles[at] == fullest])] = emptiest
        return Layout(turns if max(roles) >= 0 else self.lengths[0], tuple(roles))
