"""The processes of an oyster's life: Kjelland et al. (2015), sections 4.3.2 to 4.3.6."""

from spatfall.core.arrays import Floats, Ints
from spatfall.core.compiled.jit import formula, kernel
from spatfall.population.agents.conditions import Conditions
from spatfall.population.agents.random_numbers import binomial, derive_key, uniform
from spatfall.population.agents.state import (
    DEAD_SHELL_G,
    DEATHS,
    FILTERED_M3,
    GROWN_SHELL_G,
    SPAT,
    AgentParameters,
    Groups,
)
from spatfall.population.reef.filtration import published_size_term

_DYING, _SPAWNING, _REMOVAL = range(3)  # what a random number is for

_filtration_size_term = formula(published_size_term)


@formula
def dry_tissue_g(length_mm: float) -> float:
    """Return an oyster's dry tissue: equation 1, from Southworth et al. (2010), Great Wicomico."""
    return 9.6318e-6 * length_mm**2.743


@formula
def shell_g(parameters: AgentParameters, length_mm: float) -> float:
    """Return an oyster's shell mass, as `Shell.mass_g` does outside compiled code."""
    return parameters.shell_at_1_mm_g * length_mm**parameters.shell_exponent


@kernel
def feed_and_grow(
    groups: Groups,
    parameters: AgentParameters,
    water: Conditions,
    first_day: int,
    end_day: int,
    totals: Floats,
) -> None:
    """Feed and grow each group day by day, keeping its probability of still being alive.

    A shell never shrinks. Nobody is removed until `die` is called.
    """
    for group in groups:
        reef, stage = group["reef"], min(group["age"], 1)
        length_mm, reserves, hungry = group["length_mm"], group["reserves"], group["hungry_days"]
        survival, dying_mm, filtering, band = 1.0, 0.0, 0.0, 0
        for day in range(first_day, end_day):
            gain = water.energy[reef, stage, day]
            net = gain - parameters.energy_use
            reserves = min(reserves + net, parameters.max_reserves)
            hungry = hungry + 1 if gain == 0.0 else 0
            while length_mm >= parameters.length_edges_mm[band]:
                band += 1
            growth_mm = max(net, 0.0) * group["growth_factor"] * parameters.mm_per_energy[band]
            length_mm = min(length_mm + growth_mm, parameters.max_length_mm)

            is_fed = reserves > 0.0 and hungry < parameters.starvation_days
            risk = (
                water.death[reef, stage, day] if is_fed and group["age"] < parameters.max_age else 1
            )
            filtering += survival * water.filtering[reef, day]
            dying_mm += survival * risk * length_mm
            survival *= 1.0 - risk

        tissue_g = dry_tissue_g(length_mm)
        size = _filtration_size_term((group["dry_tissue_g"] + tissue_g) / 2)
        totals[FILTERED_M3, reef] += group["agents"] * filtering * size
        dying_mm = dying_mm / (1.0 - survival) if survival < 1.0 else length_mm
        group["dying_length_mm"] = min(max(dying_mm, group["length_mm"]), length_mm)
        group["length_mm"], group["dry_tissue_g"] = length_mm, tissue_g
        group["reserves"], group["hungry_days"], group["survival"] = reserves, hungry, survival


@kernel
def spawn(
    groups: Groups,
    parameters: AgentParameters,
    fecundity: Floats,
    day: int,
    window: int,
    breeders: Floats,
    totals: Floats,
) -> None:
    """Add the spat of equations 3 to 5, on each group's first fit day of a spawning window.

    `breeders` is a work array, (reef,).
    """
    for reef in range(len(breeders)):
        breeders[reef] = 0.0
    for group in groups:
        if group["age"] >= 1:
            breeders[group["reef"]] += group["agents"]
    for group in groups:
        reef, age = group["reef"], group["age"]
        can_spawn = fecundity[reef, day] > 0.0 and group["reserves"] >= parameters.least_reserves
        if age >= 1 and can_spawn and group["spawned_in"] != window:
            group["spawned_in"] = window
            level = uniform(group["rng_key"], day, _SPAWNING)
            females = binomial(group["agents"], parameters.female_share[age], level)
            dense = int(breeders[reef] >= parameters.dense_from[reef])
            totals[SPAT, reef] += (
                females * parameters.spat_per_female[dense, age] * fecundity[reef, day]
            )


@kernel
def die(groups: Groups, parameters: AgentParameters, day: int, totals: Floats) -> None:
    """Remove those that the water, hunger or age killed in the days just lived; total the shell."""
    for group in groups:
        reef, old_shell_g = group["reef"], group["shell_g"]
        level = uniform(group["rng_key"], day, _DYING)
        dead = binomial(group["agents"], 1.0 - group["survival"], level)
        group["agents"] -= dead
        group["shell_g"] = shell_g(parameters, group["length_mm"])
        totals[GROWN_SHELL_G, reef] += group["agents"] * (group["shell_g"] - old_shell_g)
        if dead:
            dead_g = shell_g(parameters, group["dying_length_mm"])
            totals[DEATHS, reef] += dead
            totals[DEAD_SHELL_G, reef] += dead * dead_g
            totals[GROWN_SHELL_G, reef] += dead * (dead_g - old_shell_g)


@kernel
def remove(groups: Groups, shares: Floats, day: int, removal_number: int, taken: Ints) -> None:
    """Remove a binomial share of each group, and put the agents removed in `taken`."""
    for row, group in enumerate(groups):
        level = uniform(group["rng_key"], day, _REMOVAL + removal_number)
        taken[row] = binomial(group["agents"], shares[row], level)
        group["agents"] -= taken[row]


@kernel
def add(
    new_groups: Groups,
    parameters: AgentParameters,
    agents: Floats,
    length_mm: float,
    age: int,
    reserves: Floats,
    rng_key: int,
) -> int:
    """Fill `new_groups` with `agents`, (reef,), and return the number of groups made.

    The agents are spread at random over the classes of growth and of reserves. A fraction of an
    agent is the probability of one more.
    """
    classes, used = len(parameters.growth_factors) * len(reserves), 0
    for reef in range(len(agents)):
        left = int(agents[reef] + uniform(rng_key, reef, classes))
        for index in range(classes):
            chosen = binomial(left, 1.0 / (classes - index), uniform(rng_key, reef, index))
            if chosen:
                left, group, used = left - chosen, new_groups[used], used + 1
                growth_factor = parameters.growth_factors[index // len(reserves)]
                group["rng_key"] = derive_key(rng_key, -1 - reef * classes - index)
                group["agents"], group["reef"], group["age"] = chosen, reef, age
                group["length_mm"] = min(length_mm * growth_factor, parameters.max_length_mm)
                group["shell_g"] = shell_g(parameters, group["length_mm"])
                group["dry_tissue_g"] = dry_tissue_g(group["length_mm"])
                group["reserves"] = min(reserves[index % len(reserves)], parameters.max_reserves)
                group["growth_factor"] = growth_factor
                group["hungry_days"], group["spawned_in"] = 0, -1
    return used
