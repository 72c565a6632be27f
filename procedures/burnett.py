"""The Burnett series: cell A's gas is expanded again and again into the emptied cell B, and its pressure is read."""

from virialab.config.campaign import BurnettPlan, Sample
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill, require_within_reach
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.vacuum import evacuate, read_vacuum

# Of the density, in one expansion between cells of like size, with the line and the gauge.
_LEAST_LEFT, _MOST_LEFT = 0.3, 0.55
# The share of gas left may differ by this much from one expansion to the next. It is judged by the gas's
# equation of state, which may be rough.
_STEADY_SHARE = 0.05


def _record_step(station: Station, step: int) -> float:
    """Both cells, the line and the gauge are joined. Returns the pressure."""
    settle_pressure(station)
    station.shut(Valve.AB, Valve.A)  # first, so that the gas that is kept is the gas that is read
    pressure = record_pressure(station, "burnett", step)
    record_both_cells(station, "burnett", step)
    return pressure


def run_burnett(station: Station, sample: Sample, pressure: float, plan: BurnettPlan | None = None) -> None:
    """One run from `pressure`. With a bridge, each step has the cells' capacitances too.

    The line and the gauge are emptied with cell B, so the cell constant counts them as part of it.
    """
    plan = plan or station.campaign.burnett
    station.plumbing.require("a Burnett series", Valve.B, Valve.AB)
    with station.recorder.step("burnett", sample.name):
        gas = connect_gas(station, sample)
        require_within_reach(station.guard, gas, pressure)
        if pressure < 4 * plan.lowest:
            raise InputError(f"{in_bar(pressure)} leaves no room for two expansions above burnett.lowest")
        read_vacuum(station, 0, gauge=True)
        fill(station, pressure)
        station.open(Valve.GAUGE)
        held, shares = _record_step(station, 0), list[float]()
        for step in range(1, plan.expansions + 1):
            if step > 2 and held * shares[-1] < plan.lowest:
                break
            evacuate(station, [Volume.B], gauge=True)
            station.open(Valve.AB, Valve.A)
            before, held = held, _record_step(station, step)
            shares.append(gas.expected.density(max(held, 1.0)) / gas.expected.density(before))
            if not _LEAST_LEFT < shares[-1] < _MOST_LEFT or abs(shares[-1] / shares[0] - 1) > _STEADY_SHARE:
                raise Spoilt(f"An expansion left {shares[-1]:.3f} of the gas: a stuck valve or a leak.")
        read_vacuum(station, 1, gauge=True)
