"""The detectors by name."""

from workbench.sensing.methods.base import Method
from workbench.sensing.methods.cav import Cav, FilteredCav
from workbench.sensing.methods.energy import Energy
from workbench.sensing.methods.multiscale import Multiscale
from workbench.sensing.methods.pilot import PilotEnergy, PilotLocation
from workbench.sensing.methods.scs import Scs

METHODS: dict[str, type[Method]] = {
    "scs": Scs,
    "multiscale": Multiscale,
    "energy": Energy,
    "cav": Cav,
    "cav-filtered": FilteredCav,
    "pilot-energy": PilotEnergy,
    "pilot-location": PilotLocation,
}
