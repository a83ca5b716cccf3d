"""What a reader makes of a model's files, and the pieces that readers share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.errors import InputError
from spatfall.core.units import FOOT_M
from spatfall.formats.gis.projection import LON_LAT, parse_crs
from spatfall.hydro.importing.catalogue import Catalogue, without_fills
from spatfall.hydro.importing.fields import CELL, NODE, Field, constant, derived, shallow
from spatfall.hydro.importing.units import LENGTH, SPEED
from spatfall.hydro.mesh.assembly import Listed, positions
from spatfall.hydro.mesh.readers.lines import leading_numbers

DRY_DEPTH_M = 0.05

DepthMean = Callable[[Field], Field | None]
"""The mean of a field with layers; None if their thickness is not known."""


@dataclass
class Source:
    format: str
    catalogue: Catalogue
    listed: Listed | None
    """The mesh; its depths are among the fields."""
    fields: dict[str, Field] = field(default_factory=dict)
    """By our names, in our units, and without layers."""
    column: Field | None = None
    """The depth of water, where the model stores it."""
    dry: list[Field] = field(default_factory=list)
    """Each is 1 where there is no water."""
    is_eastward: bool = False
    """Whether u and v point east and north even on a projected mesh."""
    marks_boundaries: bool = False
    """Whether the files say which of the rim is open, even if none is."""
    open_edges: Ints | None = None
    """(edge, 2): nodes from 0, where boundaries are marked by edge and not by node."""
    may_open: Flags | None = None
    """By node, where the model allows an open boundary only in some places."""
    weights: dict[str, sparse.csr_array] = field(default_factory=dict)
    """(node, place), by kind of place: how much each counts in the mean at a node."""
    daily: dict[str, Field] = field(default_factory=dict)
    """Daily means that come with the run."""
    is_seasonal: bool = False
    """Whether whole months may be missing by design."""
    usual_dry_depth_m: float = DRY_DEPTH_M
    coordinate_unit: str = ""
    refusals: list[InputError] = field(default_factory=list)
    """Why currents that the files hold cannot be used."""

    @property
    def dry_depth_m(self) -> float:
        return self.catalogue.settings.dry_depth_m or self.usual_dry_depth_m

    @property
    def node_count(self) -> int:
        if self.listed:
            return len(self.listed.x)
        places, variables = self.catalogue.places, self.catalogue.variables
        sizes = (pair for stored in variables for pair in stored.sizes.items())
        return next((size for dimension, size in sizes if places.get(dimension) == NODE), 0)

    def take(self, quantity: str, *usual: str, mean: DepthMean | None = None) -> None:
        """Add a quantity if the files hold it, under the user's name or a usual one."""
        if name := self.catalogue.find(quantity, *usual):
            kind = LENGTH if quantity in ("depth", "water_level") else quantity
            values = self.catalogue.field(name, kind)
            if quantity == "depth" and self.catalogue[name].said("positive").lower() == "up":
                values = derived(np.negative, values)
            self.add(quantity, name, values, mean)

    def plain(self, name: str, kind: str) -> Field:
        """A variable that must have one value at each node, cell or edge."""
        values = self.catalogue.field(name, kind)
        if not values.place or values.layers:
            raise InputError(f"{name} is not one value a node or cell", self.catalogue.holdings)
        return values

    def take_currents(self, *usual: tuple[str, str], mean: DepthMean | None = None) -> None:
        """A pair that is one name twice is a variable with both components on its last axis."""
        catalogue = self.catalogue
        pairs = [pair for pair in usual if all(name in catalogue for name in pair)]
        pairs += [pair for pair in usual if any(name in catalogue for name in pair)]
        u, v = pairs[0] if pairs else ("", "")
        names = catalogue.find("u", u), catalogue.find("v", v)
        for axis, (quantity, name) in enumerate(zip("uv", names, strict=True)):
            if name:
                values = catalogue.field(name, SPEED)
                if names[0] == names[1]:
                    values = _component(catalogue, name, values, axis)
                self.add(quantity, name, values, mean)

    def take_mesh(self, mesh: Listed) -> None:
        """Text output has no mesh of its own, and SCHISM's does not say which rim is open."""
        if self.node_count != len(mesh.x):
            cause = f"it has {len(mesh.x):,} nodes, but the output has {self.node_count:,}"
            raise InputError(cause, "Give the run's own mesh, and output at every node.", mesh.path)
        assert mesh.bed is not None
        if (np.diff(mesh.numbers) < 0).any():
            cause = "its nodes are out of order, so the output's values cannot be matched to them"
            raise InputError(cause, "Give the mesh that the model ran on.", mesh.path)
        self.marks_boundaries |= mesh.marks_boundaries
        if self.listed is None:
            self.listed = mesh
        elif mesh.marks_boundaries:
            self.listed.open_boundaries = [
                (positions(mesh, nodes) + 1).tolist() for nodes in mesh.open_boundaries
            ]
        if "depth" not in self.fields:
            metres = FOOT_M if self.catalogue.settings.length_unit == "ft" else 1
            self.fields["depth"] = constant(
                without_fills(mesh.bed) * (metres if mesh.positive == "down" else -metres)
            )

    def complete(self) -> None:
        """Of the level, the bed and the depth of water, any two give the third."""
        if column := self.column:
            self.dry.append(shallow(column, self.dry_depth_m))
            for lacking, other in (("water_level", "depth"), ("depth", "water_level")):
                if other in self.fields and self.fields[other].place == column.place:
                    self.fields.setdefault(
                        lacking, derived(np.subtract, column, self.fields[other])
                    )
        # Our meshes have one bed, so one that is stored in every record is taken as it began.
        if (depth := self.fields.get("depth")) and depth.timelines:
            first, last = map(depth.at, depth.timelines[0].seconds[[0, -1]])
            self.fields["depth"] = constant(first, depth.place)
            if (moved := np.nan_to_num(np.abs(last - first)).max()) > 0.01:
                self.catalogue.notes.append(
                    f"The model's bed moves, by up to {moved:.2f} m. Its first record is used."
                )

    def on_nodes(self, values: Floats, place: str) -> Floats:
        """The mean of the values around each node; NaN where none is valid."""
        if place == NODE:
            return values
        if place == CELL and place not in self.weights:
            assert self.listed
            self.weights[CELL] = cell_weights(self.listed)
        weights, valid = self.weights[place], np.isfinite(values)
        total = weights @ valid.astype(float)
        return (weights @ np.where(valid, values, 0)) / np.where(total > 0, total, np.nan)

    def add(self, quantity: str, name: str, values: Field, mean: DepthMean | None) -> None:
        """Add the variable `name` as that quantity, averaged over any layers."""
        catalogue = self.catalogue
        if not values.place:
            raise InputError(f"{name} does not lie on the mesh", catalogue.holdings)
        if not values.layers:
            self.fields[quantity] = values
        elif mean and (averaged := mean(values)):
            self.fields[quantity] = averaged
        elif quantity in ("salinity", "temperature"):
            self.fields[quantity] = derived(_plain_mean, values)
            catalogue.warnings.append(
                f"The files do not give the layers' thickness, so the {quantity} is the plain mean "
                "of its layers, in which thin ones count too much."
            )
        else:
            cause = f"{name} has layers, but the files do not give the thickness of each"
            remedy = "Add the file with the vertical grid, or give depth-mean currents."
            self.refusals.append(InputError(cause, f"{remedy} {catalogue.holdings}"))


def layer_mean(values: Floats, thickness: Floats) -> Floats:
    """Over the last axis. A layer without a value or a thickness does not count."""
    weights = np.where(np.isfinite(values) & (thickness > 0), thickness, 0)
    total = weights.sum(axis=-1)
    return (np.nan_to_num(values) * weights).sum(axis=-1) / np.where(total > 0, total, np.nan)


def level_mean(values: Floats, heights: Floats) -> Floats:
    """The same for values at the layers' interfaces, from the bed up: the trapezoidal rule."""
    return layer_mean((values[..., 1:] + values[..., :-1]) / 2, np.diff(heights))


def _plain_mean(values: Floats) -> Floats:
    return layer_mean(values.reshape(len(values), -1), np.ones(1))


def _component(catalogue: Catalogue, name: str, vectors: Field, axis: int) -> Field:
    sizes = [size for each, size in catalogue[name].sizes.items() if each not in catalogue.places]
    if not sizes or sizes[-1] not in (2, 3):
        raise InputError(f"{name} is not a vector", "Name u and v apart.", key="names")
    part = derived(lambda values: values[..., axis], vectors)
    return replace(part, layers=sizes[0] if len(sizes) > 1 else 0)


def listed_mesh(
    catalogue: Catalogue, x: str, y: str, corners: str, cell_dimension: str = ""
) -> Listed:
    """From variables of coordinates and of each cell's nodes, padded with anything but a node."""
    stored, table = catalogue[corners], catalogue.constant(corners)
    xs, ys = catalogue.constant(x), catalogue.constant(y)
    if xs.ndim != 1 or xs.shape != ys.shape or table.ndim != 2:
        raise InputError(f"{x}, {y} and {corners} make no mesh", "Export it again.", stored.path)
    dimensions = list(stored.sizes)
    if cell_dimension == dimensions[1] or (cell_dimension != dimensions[0] and table.shape[1] > 12):
        table, dimensions = table.T, dimensions[::-1]
    catalogue.places |= {next(iter(catalogue[x].sizes)): NODE, dimensions[0]: CELL}
    rows = node_indices(catalogue, corners, table, len(xs)).tolist()
    cells: list[Sequence[int]] = [[*dict.fromkeys(n + 1 for n in row if n >= 0)] for row in rows]
    if min(map(len, cells)) < 3 or not np.isfinite([xs, ys]).all():
        cause = "a cell has under three corners, or a node has no position"
        raise InputError(cause, "Make the file again.", stored.path)
    return Listed(stored.path, np.arange(1, len(xs) + 1), xs, ys, None, cells, "down")


def node_indices(catalogue: Catalogue, name: str, table: Floats, nodes: int) -> Ints:
    """Counted from 0, and negative for padding. Many files that count from 1 do not say so."""
    numbers = np.nan_to_num(table, nan=-1).astype(np.int64)
    if stated := leading_numbers(catalogue[name].said("start_index")):
        return numbers - int(stated[0] == 1)
    return numbers - int(numbers.max() == nodes and numbers[:, :3].min() > 0)


def cell_weights(listed: Listed) -> sparse.csr_array:
    """(node, cell): by the inverse of the distance to its centre."""
    sizes = np.array([len(cell) for cell in listed.cells])
    nodes = positions(listed, [node for cell in listed.cells for node in cell])
    cells = np.repeat(np.arange(len(sizes)), sizes)
    corners = (listed.x + 1j * listed.y)[nodes]
    centres = (np.bincount(cells, corners.real) + 1j * np.bincount(cells, corners.imag)) / sizes
    nearness = 1 / np.abs(corners - centres[cells]).clip(1e-12)
    return sparse.csr_array((nearness, (nodes, cells)), (len(listed.x), len(sizes)))


def even_weights(nodes: Ints, places: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(nodes.size), (nodes.ravel(), places.ravel())), shape)


def degrees_crs(catalogue: Catalogue, x: str, listed: Listed) -> str | None:
    """Longitude and latitude, if the file says so and they can be: some models always say so."""
    stored = catalogue[x]
    says_so = stored.said("standard_name") == "longitude" or "degree" in stored.said("units")
    return LON_LAT if says_so and could_be_degrees(listed.x, listed.y) else None


def is_geographic(crs: str) -> bool:
    system = parse_crs(crs)
    return system is not None and system.is_geographic


def could_be_degrees(x: Floats, y: Floats) -> bool:
    return bool(np.abs(x).max() <= 360 and np.abs(y).max() <= 90)


def chosen_coordinates(
    catalogue: Catalogue, degrees: tuple[str, str], plane: tuple[str, str]
) -> tuple[str, str]:
    """Of a file with both, the pair that suits the user's crs; without one, the degrees."""
    crs = catalogue.settings.crs
    pairs = (plane, degrees) if crs and not is_geographic(crs) else (degrees, plane)
    return next((pair for pair in pairs if has_coordinates(catalogue, pair)), pairs[0])


def has_coordinates(catalogue: Catalogue, pair: tuple[str, str]) -> bool:
    """A model fills the pair that it does not use with zeros."""
    return all(name in catalogue and np.nan_to_num(catalogue.constant(name)).any() for name in pair)
