"""The filters and tags of every template."""

from datetime import datetime
from typing import Any

from django import template
from django.forms import BoundField
from django.utils.html import format_html

from spatfall.core.errors import listing
from spatfall.portal import history, wording
from spatfall.portal.forms.base import plain_number
from spatfall.portal.results.charts import COLOURS

register = template.Library()
register.filter("amount", wording.amount)
register.filter("plain", lambda value: "" if value is None else plain_number(value))
register.filter("listing", lambda names: listing(names, 6))
register.filter("colour", lambda at: at % COLOURS)
register.filter("differences", history.differences)


@register.filter
def tonnes(kilograms: float) -> str:
    """Format a mass in kg as tonnes."""
    return wording.amount(kilograms / 1000)


@register.filter
def percent(share: float) -> str:
    """Format a share as a percentage."""
    return f"{wording.amount(100 * share)}%"


@register.filter
def signed(value: Any, unit: str = "") -> str:
    """Format a gain or a loss with its sign, in colour.

    With % as the unit, the value is a share.
    """
    if not isinstance(value, int | float):
        return ""
    size = f"{abs(100 * value):,.1f}%" if unit == "%" else wording.amount(abs(value))
    if size in ("0", "0.0%"):
        return size
    kind, sign = ("gain", "+") if value > 0 else ("loss", "−")
    return format_html('<span class="{}">{}{}</span>', kind, sign, size)


@register.filter
def interval(figures: Any, key: str) -> str:
    """Format the interval of a figure as “low to high”, or as nothing if it has none."""
    low, high = (figures.get(f"{key}_{end}") if figures else None for end in ("low", "high"))
    return "" if low is None else f"{wording.amount(low)} to {wording.amount(high)}"


@register.filter
def moment(when: datetime | None) -> str:
    """Format a time in UTC, which a script rewrites in the reader's own time zone."""
    if not when:
        return ""
    text = when.strftime("%Y-%m-%d %H:%M UTC")
    return format_html('<time datetime="{}">{}</time>', when.isoformat(), text)


@register.inclusion_tag("parts/field.html")
def field(bound: BoundField, quietly: bool = False) -> dict[str, Any]:
    """Render a field with its label, hint and errors.

    `quietly` hides the errors of a question that has not yet been put.
    """
    if quietly:
        bound.form.errors.pop(bound.name, None)
    return {"field": bound}


@register.simple_tag
def cell(bound: BoundField) -> str:
    """Render a field in a table, which has no room for a label of its own."""
    return bound.as_widget(attrs={"aria-label": bound.label})
