"""Each volume's pressure as the page shows it: read, estimated, stale or unknown."""

import math
from dataclasses import dataclass
from datetime import datetime

from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.core.units import BAR, in_words
from virialab.live.bench import LoggedBench
from virialab.procedures.safety.evidence import Evidence
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.records.log.file import moment
from virialab.records.log.kinds import LoggedReading

# Each sensor's name, and the decimals of a bar that mean something before it is corrected.
_SENSORS = {
    "pressure": ("the gauge", 2),
    "line_pressure": ("the transducer", 1),
    "reference": ("the tester", 3),
}
_EMPTY = 0.1 * BAR
_RECENT = 300.0
# Under this many times the doubt in a cell's vacuum capacitance, only an upper bound is shown.
_RESOLVED = 30


@dataclass(frozen=True)
class ShownPressure:
    """`pascal` is None where nothing is known. `level` is empty, low, high or unknown."""

    text: str
    basis: str
    level: str = "unknown"
    pascal: float | None = None
    stale: bool = False


def _two_digits(bar: float, *, up: bool = False) -> str:
    decimals = max(1 - math.floor(math.log10(bar)), 0)
    return f"{math.ceil(bar * 10**decimals) / 10**decimals if up else bar:.{decimals}f}"


class Pressures:
    """Turns the readings that still hold into pressures, with what the run knew of its gas at the time."""

    def __init__(self, campaign: Campaign, bench: Bench) -> None:
        self._bench, self._at_the_start = (
            bench,
            Evidence(StepConditions.of(campaign), bench, SimulatedClock()),
        )
        # A pressure is high if this part could not bear it.
        self.weak_part = Valve.GAUGE if Valve.GAUGE in bench.plumbing.delicate else Valve.PUMP
        self.highest_low = bench.plumbing.delicate.get(self.weak_part, bench.limits.cells)

    def of(self, volume: Volume, state: LoggedBench, now: datetime, *, live: bool) -> ShownPressure:
        """Return a volume's pressure. Once a run has stopped nobody reads the bench, so all that was known is stale."""
        evidence = state.session.evidence if state.session else self._at_the_start
        measured, inferred = state.measured.get(volume), state.inferred.get(volume)
        if measured and inferred:  # a sensor is better than an estimate, unless it is older by a whole wait
            lead = (moment(inferred) - moment(measured)).total_seconds()
            measured = measured if lead < evidence.conditions.settling.interval else None
        if (reading := measured or inferred) is None:
            cause = state.voided_by.get(volume)
            return ShownPressure("unknown", f"since {cause}" if cause else "never read")
        if measured:
            (sensor, decimals), pascal = _SENSORS[reading["quantity"]], reading["value"]
            text = f"{round(pascal / BAR, decimals) + 0.0:.{decimals}f} bar"
        else:
            sensor, (text, pascal) = f"cell {reading['cell']}", self._estimate(reading, state, evidence)
            if not math.isfinite(pascal):
                return ShownPressure(
                    "unknown", "could be any gas" if state.leftovers else f"{sensor} out of range"
                )
        age = (now - moment(reading)).total_seconds()
        if stale := not live or age > self._bench.limits.evidence_age:
            basis = f"stale: {in_words(age)} old" if live else "stale: run stopped"
        elif age > _RECENT:
            basis = f"read {in_words(age)} ago"
        elif state.leftovers and not measured:
            basis = "could be any gas"
        else:
            basis = state.flow(volume) or f"from {sensor}"
        level = "empty" if pascal < _EMPTY else "low" if pascal <= self.highest_low else "high"
        return ShownPressure(text, basis, level, pascal, stale)

    def _estimate(self, reading: LoggedReading, state: LoggedBench, evidence: Evidence) -> tuple[str, float]:
        cell, nominal = Volume(reading["cell"]), self._bench.apparatus.vacuum_capacitance
        c0 = state.vacuum.get(cell) or nominal.of(cell)
        doubt = (evidence.conditions.checks.vacuum_shift if cell in state.vacuum else nominal.tolerance) / (
            3 * c0
        )
        f, gas = (
            float(clausius_mossotti(reading["value"], c0)),
            None if state.leftovers else evidence.gas.identified,
        )
        if f < -2 * doubt or (gas and math.isinf(gas.pressure_bound(gas.density(f)))):
            return "", math.inf
        if gas and f > _RESOLVED * doubt:
            pascal = gas.expected.pressure(gas.density(f))
            return f"≈ {_two_digits(pascal / BAR)} bar", pascal
        knowledge = GasKnowledge(evidence.conditions, leftovers=state.leftovers)
        bath = state.bath[-1]["value"] if state.bath else None
        bound = max(knowledge.pressure_bound(max(f, 0.0) + doubt, bath), 0.01 * BAR)
        if bound > self._bench.limits.cells:  # such a bound tells nobody anything
            return "", math.inf
        return f"< {float(_two_digits(bound / BAR, up=True)):g} bar", bound
