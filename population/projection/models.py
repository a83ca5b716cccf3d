"""The table of population models. To add one, import its declaration and list it here.

`MODELS[name].module` is the module that implements a model. It is imported only when the model
runs, so it is not among this module's imports.
"""

from spatfall.population.agents.declaration import AGENTS
from spatfall.population.energy_flow.declaration import ENERGY_FLOW
from spatfall.population.lengths.declaration import LENGTHS

MODELS = {
    "agents": AGENTS,
    "energy_flow": ENERGY_FLOW,
    "lengths": LENGTHS,
}
"""Each model's declaration, by the name that is its key and its choice of `population.model`."""

DEFAULT_MODEL = "agents"
"""The model of `PopulationSettings`, and of a study of format 1, that names none."""
FORMAT_2_MODEL = "lengths"
"""The model of a study of format 2 that names none."""
