"""A run's answer in words, and its table of stations."""

from calendar import month_name
from typing import Any

from spatfall.core.errors import counted
from spatfall.portal.results.balances import relative_change

_KEPT = {"cultch": "cultch", "reef-mass": "reef mass", "both": "cultch or reef mass"}
_LIMITS = {"shell": "shell", "stock": "oysters", "deficit": "loses unfished", "closure": "closed"}
_ROUNDING = 1e-6


def answer_of(inputs: dict[str, Any], results: dict[str, Any]) -> dict[str, Any]:
    """Return the figures and phrases of the answer at the top of a run's page."""
    settings, total, quota = inputs["settings"], results["total"], results["quota"]
    first = month_name[settings["start_month"]]
    own = sorted(quota["stations"].items()) if quota else []
    return {
        "solve": inputs["solve"],
        "aim": aim(settings),
        "period": f"{counted(settings['months'], 'month')} from {first}",
        "level": f"{100 * settings['interval']['level']:g}%",
        "effort": quota["effort"] if quota else inputs["effort"],
        "overall": quota if inputs["solve"] == "together" else None,
        "takes_seed": bool(total["seed_sacks"]) or any(each["seed_sacks"] for _, each in own),
        "sack_stock_sacks": results["timeline"]["oysters_sacks"][0][-1],
        "losing": [name for name, each in own if each["loses_unfished"]],
        "overfished": [
            name
            for name, each in own
            if inputs["solve"] == "together"
            and each["limited_by"] != "closure"
            and quota["effort"] > each["effort_limit"] * (1 + _ROUNDING)
        ],
        **_changes(total),
    }


def aim(settings: dict[str, Any]) -> str:
    """Word what a run was solved for, such as “no net loss of cultch”."""
    loss, kept = settings["allowed_loss"], _KEPT[settings["criterion"]]
    if loss < 0:
        return f"a gain of {-100 * loss:g}% in {kept.replace(' or ', ' and ')}"
    return f"a loss of at most {100 * loss:g}% of {kept}" if loss else f"no net loss of {kept}"


def station_rows(inputs: dict[str, Any], results: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a row of the table for each station. One that is switched out has no figures."""
    rows = []
    for station in inputs["stations"]:
        row = {"station": station, "figures": results["stations"].get(station["name"])}
        if row["figures"]:
            row |= _changes(row["figures"])
            if results["quota"]:
                own = results["quota"]["stations"][station["name"]]
                row |= {"own": own, "limit": _LIMITS[own["limited_by"]]}
        rows.append(row)
    return rows


def _changes(figures: dict[str, float]) -> dict[str, float | None]:
    return {
        f"{what}_change": relative_change(figures[f"{what}_start_kg"], figures[f"{what}_end_kg"])
        for what in ("cultch", "reef_mass")
    }
