"""The recipe for a mesh: `hydro.mesh.build` in a study, or the options of `spatfall mesh`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import InputFile, Section, refusal


class Line(Section):
    """A line on the map: its points, or a file of lines."""

    points: Annotated[list[tuple[float, float]], Field(min_length=2)] | None = None
    """In the water file's coordinates."""
    file: InputFile | None = None
    """A GIS file; each line in it is one open boundary."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"points": given} if isinstance(given, list) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("points", "file")
        return self


class Soundings(Section):
    """Measured depths."""

    file: InputFile
    """A table of lon, lat (or x, y) and depth or depth_ft; or three bare columns, in metres."""
    crs: str | None = None
    """The table's coordinate system. By default, degrees for lon and lat, else the water file's."""
    positive: Literal["down", "up"] = "down"
    """Whether the values are depths or elevations."""


class DepthRule(Section):
    """Assumed depths: shore + (deepest − shore) × (1 − exp(−distance from shore / reach))."""

    shore_m: float
    """Depth at the shore."""
    deepest_m: float = Field(gt=0)
    """Depth far from it."""
    reach_m: float = Field(gt=0)
    """The distance from shore at which the bed has fallen 63% of the way."""


class MeshRecipe(Section):
    """How to make a mesh from a shoreline."""

    water: InputFile
    """A GIS file of the water's polygons."""
    crs: str | None = None
    """Its coordinate system, when it states none or the wrong one."""
    open_boundary: Line | None = None
    """A line across the water or along its edge. Without one, the basin is closed."""
    inside: tuple[float, float] | None = None
    """A point in the part to keep. By default, the part with the reefs or the longest shore."""
    soundings: Soundings | None = None
    """Measured depths, or else:"""
    depth_rule: DepthRule | None = None
    """Assumed depths, which the report labels as such."""
    largest_edge_m: float = Field(400, gt=0)
    """Edge length in open water."""
    shore_edge_m: float = Field(150, gt=0)
    """Edge length along the shore, where its shape needs no shorter."""
    reef_edge_m: float | None = Field(None, gt=0)
    """Edge length over the reefs. By default, half that of the shore."""
    grading: float = Field(0.3, gt=0, le=1)
    """Metres by which edges may lengthen per metre of distance."""
    narrowest_m: float | None = Field(None, ge=0)
    """Creeks narrower than this are left out. By default, half the shore's edge length."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("soundings", "depth_rule")
        for key in ("shore_edge_m", "reef_edge_m"):
            if (getattr(self, key) or 0) > self.largest_edge_m:
                raise refusal(key, f"exceeds largest_edge_m ({self.largest_edge_m:g}). Lower it")
        return self
