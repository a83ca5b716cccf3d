"""Variants of a study: copies with some settings changed, which its analyses ask for."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any, NamedTuple

from spatfall.core.errors import Faults, InputError, RunError, blame_variant
from spatfall.pipeline.study.study import STAGES, Study, stages_of


class VariantRequest(NamedTuple):
    """A variant that a stage needs, and the stages that it needs of it."""

    label: str
    """The name of its folder."""
    setting: str
    """The key of the study that asks for it."""
    study: Study
    stages: tuple[str, ...]


def variants_of(study: Study) -> Iterator[VariantRequest]:
    """Yield the variants that any of the study's stages asks for."""
    with Faults() as faults:
        for stage in stages_of(study):
            if stage.asks_for_variants:
                with faults.gathering():
                    yield from resolve_name(f"spatfall.pipeline.{stage.asks_for_variants}")(study)


def varied(study: Study, changes: Mapping[str, Any], label: str, setting: str) -> Study:
    """Return the study with those changes, and without the analyses of the study as a whole."""
    analyses = [stage.name for stage in STAGES if not stage.is_in_variants]
    removed: dict[str, Any] = {name: None for name in analyses if getattr(study, name, None)}
    removed["uncertainty"] = False  # merely removed, it would come back by default
    if study.fit and not study.surveys:  # of a fit, a variant has only the oysters' own
        removed["fit"] = None
    title = f"{study.title or study.name}: {label}"
    with in_variant(label, setting):
        return study.changed({**removed, **changes, "title": title})


@contextmanager
def in_variant(label: str, setting: str) -> Iterator[None]:
    """Name the variant, and the setting that asks for it, in any error raised inside."""
    try:
        yield
    except InputError as error:
        named = [] if setting.endswith(f".{label}") else [f"with {label}"]
        for each in {error, *error.each} if label else ():
            blame_variant(each, ": ".join(filter(None, [*named, each.key, each.cause])), setting)
        raise
    except RunError as error:
        if label:
            error.args = (f"With {label} of {setting.removesuffix(f'.{label}')}: {error}",)
        raise
