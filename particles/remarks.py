"""What a reader must be told about the larvae, before they are tracked and after."""

import xarray as xr

from spatfall.core.errors import listing
from spatfall.particles.census import OUTCOMES
from spatfall.particles.tracking import Tracker

_NO_HALOCLINE = "find no halocline in depth-averaged water, so they swim by their age alone"
_LOSSES = {
    "kjelland": "follow the rules of North et al. (2008), which Kjelland et al. (2015) matched "
    "without printing their own",
    "north": _NO_HALOCLINE,
    "north_ariakensis": f"{_NO_HALOCLINE}, and are assumed to mature as C. virginica does",
    "dekshenieks": "grow in the depth-mean water, and cannot gather at a step in salinity",
}
_AT_EDGES = {
    "reflect": "were turned back",
    "export": "were lost",
    "strand": "were lost",
    "wait": "waited for the flood",
    "refloat": "were moved to water",
}


def beforehand(trackers: list[Tracker]) -> list[str]:
    """What was assumed, and which settings these behaviours have no use for."""
    settings = trackers[0].settings
    notes = [*trackers[0].habitat.notes]
    for tracker in trackers:
        label, swimmer = tracker.behaviour.label, tracker.swimmer
        if loss := _LOSSES.get(str(tracker.behaviour.model)):
            notes.append(f"The {label} larvae {loss}.")
        notes += tracker.water.notes
        unused = {
            "competent_day": swimmer.decides_competence
            and "competent_day" not in swimmer.needs
            and "competent_day" in settings.model_fields_set | tracker.behaviour.model_fields_set,
            "vertical_diffusivity_m2_s": not swimmer.code
            and settings.vertical_diffusivity_m2_s is not None,
            "settling.within_m_of_bed": not swimmer.code and settings.settling.within_m_of_bed,
        }
        if any(unused.values()):
            keys = listing(key for key in unused if unused[key])
            notes.append(f"The {label} larvae have no use for {keys}.")
    used = {key for tracker in trackers for key in tracker.water.used}
    used |= set() if settings.releases.times else {"temperature"}
    if idle := [key for key, given in settings.water if given and key not in used]:
        notes.append(f"No larva responds to particles.water.{listing(idle)}.")
    return list(dict.fromkeys(notes))


def findings(tracker: Tracker, by_year: xr.Dataset) -> list[str]:
    released, edges = int(by_year["released"].sum()), tracker.settings.edges
    fates, events = (
        by_year[name].sum(["year", "source"]).to_series() for name in ("fate", "events")
    )
    others = "".join(
        f", {fates[name]:,} {said}" for name, said in list(OUTCOMES.items())[1:] if fates[name]
    )
    at_shore = _AT_EDGES[edges.shore]
    if edges.strand_from_day:
        at_shore = f"from day {edges.strand_from_day:g} {at_shore}"
    return [
        f"Of {released:,} larvae, {fates['settled']:,} settled on a reef "
        f"({fates['settled'] / released:.1%}){others}.",
        f"{events['shore']:,} met the shore and {at_shore}; "
        f"{events['dry']:,} were left dry and {_AT_EDGES[edges.dry]}; "
        f"{events['open_boundary']:,} met an open boundary and {_AT_EDGES[edges.open_boundary]}.",
    ]


def warnings(tracker: Tracker, by_year: xr.Dataset) -> list[str]:
    lasted = by_year["fate"].sel(outcome=["settled", "hard_bottom", "expired"]).sum()
    competent = by_year["events"].sel(event="competent").sum()
    if competent >= 0.5 * lasted:
        return []
    return [
        f"Most of the {tracker.behaviour.label} larvae that lived to their last day "
        f"({tracker.ages.last_day:g}) were not yet competent. Raise last_day, or check what they "
        "grow by."
    ]
