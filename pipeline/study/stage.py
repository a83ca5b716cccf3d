"""What the engine must know of a stage. The table of stages is `Study` itself."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True)
class Stage:
    """Marks a section of `Study` as a stage, which runs in any study that has the section."""

    module_name: str
    """The module below `spatfall.pipeline` with its `check` and `job`; see `stages/work.py`."""
    reads: tuple[str, ...] = ()
    """The other keys of the study on which its result depends."""
    after: tuple[str, ...] = ()
    """The stages whose files it reads, where the study has them."""
    is_in_variants: bool = False
    """Whether each variant of the study has this stage too."""
    asks_for_variants: str = ""
    """A function that lists the variants whose files it reads, as `module:name`. Its section
    then has `varied_keys`, as `ExperimentSettings` does. A variant asks for none of its own."""
    ignores: tuple[str, ...] = ()
    """The dotted keys, within those that it reads, on which its result does not depend."""
    name: str = ""
    """The key of its section, which is filled in from `Study`."""
    file: str = ""
    """The main output in the run folder, if that is not a folder of the stage's name."""

    @property
    def keys(self) -> tuple[str, ...]:
        """Every key of the study on which its result depends."""
        return self.reads if self.name == REPORT else (*self.reads, self.name)

    @property
    def output(self) -> str:
        """The stage's folder or file in the run folder."""
        return self.file or self.name

    @property
    def module(self) -> ModuleType:
        """The stage's module, which is imported only now, since most are heavy."""
        return import_module(f"spatfall.pipeline.{self.module_name}")


REPORT = "report"
"""The one stage without a section: every study ends in it."""
