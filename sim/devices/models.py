"""The firmware of each model that the simulator plays."""

from virialab.sim.devices.baths import BathFirmware as BathFirmware
from virialab.sim.devices.baths import Fluke7341, Julabo, Lauda
from virialab.sim.devices.bridges import AH2500A, AH2550A, AH2700A
from virialab.sim.devices.firmware import Firmware
from virialab.sim.devices.gauges import Digiquartz, DruckPACE, FlukePG7000, Ruska7250
from virialab.sim.devices.gauges import GaugeFirmware as GaugeFirmware
from virialab.sim.devices.relays import HP34970A
from virialab.sim.devices.thermometers import Fluke1502A, Fluke1594A, IsotechMilliK, ScpiMultimeter

FIRMWARE: dict[str, type[Firmware]] = {
    model.__name__: model
    for model in (
        *(AH2500A, AH2550A, AH2700A),
        *(Ruska7250, DruckPACE, Digiquartz, FlukePG7000),
        *(Fluke7341, Julabo, Lauda),
        *(Fluke1502A, Fluke1594A, IsotechMilliK, ScpiMultimeter),
        HP34970A,
    )
}
