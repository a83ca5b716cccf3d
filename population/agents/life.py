"""The processes of an oyster's life: Kjelland et al. (2015), sections 4.3.2 to 4.3.6."""

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, kernel
from spatfall.population.agents.chance import binomial, mixed, uniform
from spatfall.population.agents.conditions import Conditions
from spatfall.population.agents.state import (
    DEAD_SHELL_G,
    DEATHS,
    FILTERED_M3,
    GROWN_SHELL_G,
    SPAT,
    Biology,
    Groups,
)

_DYING, _SPAWNING, _REMOVAL = range(3)  # what a random number is for


@formula
def dry_tissue_g(length_mm: float) -> float:
    """Equation 1, from Southworth et al. (2010) for the Great Wicomico."""
    return 9.6318e-6 * length_mm**2.743


@formula
def shell_g(biology: Biology, length_mm: float) -> float:
    return biology.shell_at_1_mm_g * length_mm**biology.shell_exponent


@formula
def filtering_size(tissue_g: float) -> float:
    """The part of filtration that goes by size, K^0.96: Powell et al. (1994), equations 4 and 5."""
    return 10 ** (0.669 * 0.96) * tissue_g ** (0.317 * 0.96)


@kernel
def feed_and_grow(
    groups: Groups, biology: Biology, water: Conditions, first_day: int, end_day: int, tally: Floats
) -> None:
    """Day by day, keeping the chance of still being alive. A shell never shrinks."""
    for group in groups:
        reef, stage = group["reef"], min(group["age"], 1)
        length_mm, reserves, hungry = group["length_mm"], group["reserves"], group["hungry_days"]
        survival, dying_mm, filtering, band = 1.0, 0.0, 0.0, 0
        for day in range(first_day, end_day):
            gain = water.energy[reef, stage, day]
            net = gain - biology.energy_use
            reserves = min(reserves + net, biology.max_reserves)
            hungry = hungry + 1 if gain == 0.0 else 0
            while length_mm >= biology.length_edges_mm[band]:
                band += 1
            growth_mm = max(net, 0.0) * group["vigour"] * biology.mm_per_energy[band]
            length_mm = min(length_mm + growth_mm, biology.max_length_mm)

            is_fed = reserves > 0.0 and hungry < biology.starvation_days
            risk = water.death[reef, stage, day] if is_fed and group["age"] < biology.max_age else 1
            filtering += survival * water.filtering[reef, day]
            dying_mm += survival * risk * length_mm
            survival *= 1.0 - risk

        tissue_g = dry_tissue_g(length_mm)
        size = filtering_size((group["dry_tissue_g"] + tissue_g) / 2)
        tally[FILTERED_M3, reef] += group["agents"] * filtering * size
        dying_mm = dying_mm / (1.0 - survival) if survival < 1.0 else length_mm
        group["dying_length_mm"] = min(max(dying_mm, group["length_mm"]), length_mm)
        group["length_mm"], group["dry_tissue_g"] = length_mm, tissue_g
        group["reserves"], group["hungry_days"], group["survival"] = reserves, hungry, survival


@kernel
def spawn(
    groups: Groups,
    biology: Biology,
    fecundity: Floats,
    day: int,
    window: int,
    breeders: Floats,
    tally: Floats,
) -> None:
    """Equations 3 to 5, on each agent's first fit day of a window. `breeders` is scratch."""
    for reef in range(len(breeders)):
        breeders[reef] = 0.0
    for group in groups:
        if group["age"] >= 1:
            breeders[group["reef"]] += group["agents"]
    for group in groups:
        reef, age = group["reef"], group["age"]
        is_fit = fecundity[reef, day] > 0.0 and group["reserves"] >= biology.least_reserves
        if age >= 1 and is_fit and group["spawned_in"] != window:
            group["spawned_in"] = window
            level = uniform(group["luck"], day, _SPAWNING)
            females = binomial(group["agents"], biology.female_share[age], level)
            dense = int(breeders[reef] >= biology.dense_from[reef])
            tally[SPAT, reef] += (
                females * biology.spat_per_female[dense, age] * fecundity[reef, day]
            )


@kernel
def die(groups: Groups, biology: Biology, day: int, tally: Floats) -> None:
    """Of the water, of hunger or of age, in the days just lived; and the account of shell."""
    for group in groups:
        reef, was_g = group["reef"], group["shell_g"]
        level = uniform(group["luck"], day, _DYING)
        dead = binomial(group["agents"], 1.0 - group["survival"], level)
        group["agents"] -= dead
        group["shell_g"] = shell_g(biology, group["length_mm"])
        tally[GROWN_SHELL_G, reef] += group["agents"] * (group["shell_g"] - was_g)
        if dead:
            dead_g = shell_g(biology, group["dying_length_mm"])
            tally[DEATHS, reef] += dead
            tally[DEAD_SHELL_G, reef] += dead * dead_g
            tally[GROWN_SHELL_G, reef] += dead * (dead_g - was_g)


@kernel
def remove(groups: Groups, shares: Floats, day: int, turn: int, taken: Ints) -> None:
    for row, group in enumerate(groups):
        level = uniform(group["luck"], day, _REMOVAL + turn)
        taken[row] = binomial(group["agents"], shares[row], level)
        group["agents"] -= taken[row]


@kernel
def add(
    room: Groups,
    biology: Biology,
    agents: Floats,
    length_mm: float,
    age: int,
    reserves: Floats,
    key: int,
) -> int:
    """Spread `agents`, by reef, over the classes of vigour and reserves; a part is a chance of one.

    Gives the number of new groups.
    """
    classes, used = len(biology.vigours) * len(reserves), 0
    for reef in range(len(agents)):
        left = int(agents[reef] + uniform(key, reef, classes))
        for index in range(classes):
            chosen = binomial(left, 1.0 / (classes - index), uniform(key, reef, index))
            if chosen:
                left, group, used = left - chosen, room[used], used + 1
                vigour = biology.vigours[index // len(reserves)]
                group["luck"] = mixed(key, -1 - reef * classes - index)
                group["agents"], group["reef"], group["age"] = chosen, reef, age
                group["length_mm"] = min(length_mm * vigour, biology.max_length_mm)
                group["shell_g"] = shell_g(biology, group["length_mm"])
                group["dry_tissue_g"] = dry_tissue_g(group["length_mm"])
                group["reserves"] = min(reserves[index % len(reserves)], biology.max_reserves)
                group["vigour"], group["hungry_days"], group["spawned_in"] = vigour, 0, -1
    return used
