"""Settings that say where the mesh comes from, and how a value varies over it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import InputFile, Position, Section
from spatfall.hydro.settings.mesh_recipe import DepthRule, MeshRecipe, Soundings


class RimPart(Section):
    """An open boundary: a name or number from the mesh file, or a list of points."""

    name: str | None = None
    """An SMS nodestring, a Gmsh physical curve, or an ADCIRC open boundary's number."""
    points: Annotated[list[Position], Field(min_length=2)] | None = None
    """The stretch of the rim that follows these points, from the first to the last."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, list):
            return {"points": given}
        return {"name": given} if isinstance(given, str | int) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("name", "points")
        return self


class MeshSource(Section):
    """A mesh file, or the recipe for one."""

    file: InputFile | None = None
    """ADCIRC, SCHISM, SMS or AdH, Gmsh, or UGRID NetCDF; told apart by content."""
    crs: str | None = None
    """The file's coordinate system: an EPSG code, or local for plain metres."""
    positive: Literal["down", "up"] | None = None
    """Whether its values are depths or elevations, if not as its format has it."""
    depth_unit: Literal["m", "ft"] = "m"
    """Of those values."""
    soundings: Soundings | None = None
    """Measured depths, in place of the file's."""
    depth_rule: DepthRule | None = None
    """Assumed depths, in place of the file's."""
    least_depth_m: float | None = None
    """Shallower nodes are deepened to this."""
    open_boundaries: list[RimPart] | None = None
    """By default those of an ADCIRC or SCHISM file. An empty list closes the basin."""
    build: MeshRecipe | None = None
    """Make the mesh from a shoreline, finer over the study's reefs."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("file", "build")
        if self.build:
            self.forbid([key for key in MeshSource.model_fields if key != "build"], "beside build")
        if self.soundings or self.depth_rule:
            self.require_one_of("soundings", "depth_rule")
            self.forbid(["positive", "depth_unit"], "when the file's depths are replaced")
        return self


class Region(Section):
    """A value for the triangles that meet every condition given."""

    value: float
    polygon: Annotated[list[Position], Field(min_length=3)] | None = None
    """Corners, around the triangles' centres."""
    file: InputFile | None = None
    """A GIS file of such polygons."""
    material: int | None = None
    """An SMS material, or a Gmsh physical surface."""
    shallower_than_m: float | None = None
    """By the depth below the datum."""
    deeper_than_m: float | None = None

    @model_validator(mode="after")
    def _is_somewhere(self) -> Self:
        if all(value is None for key, value in self if key != "value"):
            raise ValueError("says nothing of where it is. Give polygon, file, material or a depth")
        return self


class Spatial(Section):
    """A quantity over the mesh: a number, or values by node, with regions laid over either."""

    value: float | None = None
    """Wherever no region lies."""
    file: InputFile | None = None
    """Values by node: a SCHISM .gr3, an ADCIRC fort.13, or a table with a column `node`."""
    column: str | None = None
    """The table's column, or the fort.13's attribute, when there are several."""
    regions: list[Region] = []
    """Later ones cover earlier ones."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"value": given} if isinstance(given, str | int | float) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("value", "file")
        if self.file is None:
            self.forbid(["column"], "without a file")
        return self
