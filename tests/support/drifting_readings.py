"""A bench that drifts and leaks, from CoolProp and none of our simulator or analysis.

It records each step as a run's log would. `as_logged` reads those steps as a log is read, and `as_tables` keeps only
what a plain table has: the first C0, pressures less the first zero, and no times.
"""

import math
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np
from real_readings import DELTA, DIELECTRIC, HERE, NOISE, U_TEMPERATURE, VACUUM, VOLUME, R, RealApparatus
from scipy.optimize import newton

from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.campaign import Campaign
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.records.log.connections import changed_cylinders
from virialab.records.log.residual_gas import measured_excess
from virialab.records.log.steps import FinishedStep, Identification, LoggedRun, Value
from virialab.records.series import expansion, isotherm
from virialab.records.study import Study

# In seconds: a stage, the hold with which it begins, and a whole series.
STAGE, HOLD, SERIES = 2700.0, 600.0, 13500.0
PSI = 6894.757


@dataclass(frozen=True)
class DriftingBench:
    apparatus: RealApparatus = field(default_factory=RealApparatus)
    # The share of the gas lost in a stage, all of it by a leak in cell A; or by one across AB.
    loss: float = 0.0
    loss_across: float = 0.0
    fractionation: float = 0.0
    # Over a series, in F and in Pa.
    c0_drift: float = 0.0
    zero_drift: float = 0.0
    # In K/Pa of the drop: how much colder the cell that expanded still is when AB is shut.
    unsettled: float = 0.0
    # The share of the capacitor's shrinking that comes an hour late, and the gauge's hysteresis in Pa.
    creep: float = 0.0
    hysteresis: float = 0.0
    # The noise in units of what is stated, its correlation from reading to reading, and two slips in those units.
    noise: float = 1.0
    correlation: float = 0.0
    slips: tuple = ()
    pressures: tuple = tuple(np.linspace(190, 45, 10) * PSI)
    # By sample: the gas that is taken for its expansions by mistake.
    other_cylinders: dict = field(default_factory=dict)

    def _capacitance(self, gas, cell, density, pressure, seconds):
        return self.apparatus._read(gas, cell, density, pressure) + self.c0_drift * seconds / SERIES

    def _vacuum(self, gas):
        for point, seconds in enumerate((0.0, SERIES)):
            for cell in VACUUM:
                yield ("vacuum", point, cell), seconds, self.apparatus._c0(gas, cell) + self.c0_drift * point

    def _isotherm(self, gas, bath):
        real, late, before = self.apparatus, 0.0, math.inf
        interval = 0.8 * SERIES / len(self.pressures)
        yield from self._vacuum(gas)
        yield ("zero", 0, "pressure"), 0.0, 0.0
        yield ("zero", 1, "pressure"), SERIES, self.zero_drift
        for point, at_gauge in enumerate(self.pressures):
            seconds = 0.1 * SERIES + (point + 0.5) * interval
            weight = (
                9.807 * gas.molar_mass * gas.density(at_gauge, real.dead_temperature)
                if real.gas_head
                else 0.0
            )
            pressure = at_gauge + weight * real.gas_head
            density = gas.density(pressure, gas.kelvin + real.warmer + bath)
            late = pressure + (late - pressure) * math.exp(-interval / 3600)
            share = at_gauge / (200 * PSI)
            lag = 2 * self.hysteresis * share * (1 - share) * (1 if point and at_gauge < before else -1)
            shown = (at_gauge - real.at_zero) * real.pressure_scale + self.zero_drift * seconds / SERIES + lag
            yield ("point", point, "pressure"), seconds, shown
            for cell in VACUUM:
                load = pressure + self.creep * (late - pressure)
                yield ("point", point, cell), seconds, self._capacitance(gas, cell, density, load, seconds)
            before = at_gauge

    def _expansion(self, gas, density):
        real, sizes = self.apparatus, {"A": 1 + DELTA, "B": 1 - DELTA}
        kelvin, leaks = gas.kelvin + real.warmer, {"A": 2 * self.loss / STAGE, "B": 0.0}

        def moles(d, *cells):
            p = gas.pressure(d, kelvin)
            in_tubes = real.dead_volume and real.dead_volume * gas.density(p, real.dead_temperature)
            on_walls = real.adsorption * p / (p + gas.half_coverage)
            return sum(
                VOLUME * sizes[cell] * (1 + real.dilation * p) * d + in_tubes + on_walls for cell in cells
            )

        yield from self._vacuum(gas)
        ends = [DIELECTRIC[gas.gases[end]][0] for end in (0, -1)]
        fall = self.fractionation * 4 * gas.x * (1 - gas.x) * (ends[1] - ends[0])
        densities, pressure = dict.fromkeys(sizes, density), gas.pressure(density, kelvin)
        late, now = pressure, copy(gas)
        for stage, (kept, emptied) in enumerate(["AB", "BA", "AB", "BA"], 1):
            seconds, load = stage * STAGE, pressure + self.creep * (late - pressure)
            for cell in sizes:
                yield (
                    ("stage", stage, cell),
                    seconds,
                    self._capacitance(now, cell, densities[cell], load, seconds),
                )
            held = densities[kept] * math.exp(-leaks[kept] * HOLD - self.loss_across)
            yield (
                ("held", stage, kept),
                seconds + HOLD,
                self._capacitance(now, kept, held, load, seconds + HOLD),
            )
            if stage == 4:
                return
            thin = real.between_stages / (R * kelvin)
            yield (
                ("emptied", stage + 1, emptied),
                seconds + HOLD,
                self._capacitance(now, emptied, thin, real.between_stages, seconds + HOLD),
            )
            left = moles(held, kept) + VOLUME * sizes[emptied] * thin
            left *= math.exp(-leaks["A"] / 2 * (STAGE - HOLD))
            mean = newton(lambda d, n=left: moles(d, "A", "B") - n, held / 2, tol=1e-9)
            before, pressure = pressure, gas.pressure(mean, kelvin)
            denser = self.unsettled * (before - pressure) / kelvin / 2
            densities = {
                kept: mean * (1 + denser * sizes[emptied]),
                emptied: mean * (1 - denser * sizes[kept]),
            }
            late = pressure + (late - pressure) * math.exp(-STAGE / 3600)
            now._dielectric = (now._dielectric[0] - fall, *now._dielectric[1:])

    def _step(self, kind, sample, number, readings, random):
        values, last = {}, {}
        for key, seconds, true in sorted(readings, key=lambda reading: reading[1]):
            channel, fresh = key[2], random.normal() if random else 0.0
            kept = self.correlation if channel in last else 0.0
            last[channel] = kept * last.get(channel, 0.0) + math.sqrt(1 - kept**2) * fresh
            u = NOISE.u_pressure if channel == "pressure" else NOISE.u_capacitance
            time = datetime.fromtimestamp(1e9 + seconds, UTC).isoformat()
            values[key] = Value(1, float(true + self.noise * u * last[channel]), 1, time)
        return FinishedStep(kind, sample, number, HERE, "", values, [])

    def run(self, samples, densities, isotherms=2, random=None):
        """`samples` and `densities` are by name. With `random`, the readings have noise."""
        run = LoggedRun({})
        for name, gas in samples.items():
            for number in range(isotherms):
                bath = random.normal(0, NOISE.u_temperature_drift) if random else 0.0
                run.steps.append(self._step("isotherm", name, number, self._isotherm(gas, bath), random))
            taken = self.other_cylinders.get(name, gas)
            run.identifications += [Identification(HERE, name, None, g.truth["A_eps"]) for g in (gas, taken)]
            for number, density in enumerate(densities[name]):
                run.steps.append(
                    self._step("expansion", name, number, self._expansion(taken, density), random)
                )
        read = [
            v
            for step in run.steps
            for k, v in step.values.items()
            if k[0] in ("stage", "point") and k[2] == "A"
        ]
        for slip in self.slips:
            read[random.integers(len(read))].total += slip * NOISE.u_capacitance
        return run


def _as_corrected(side):
    """The gauge is true but for its scale, so its readings need no calibration."""
    points = getattr(side, "points", None)
    return replace(side, points=tuple(replace(p, gauge_reading=None) for p in points)) if points else side


def _study(steps, samples, **more):
    formats, gas = {"isotherm": isotherm.FORMAT, "expansion": expansion.FORMAT}, next(iter(samples.values()))
    return Study(
        gas.gases,
        Estimate(gas.kelvin, U_TEMPERATURE),
        series=tuple(
            _as_corrected(side) for step in steps for side in formats[step.procedure].from_log(step)
        ),
        cells=CellProperties(delta=Estimate(DELTA, 2e-5)),
        readings=NOISE,
        temperature_scale="thermodynamic",
        **more,
    )


def as_logged(run, samples):
    gases, kelvin = next((gas.gases, gas.kelvin) for gas in samples.values())
    listed = [{"name": name, "x": float(gas.x)} for name, gas in samples.items()]
    campaign = Campaign(gases=gases, temperature=f"{kelvin} K", samples=listed)
    vacuum = Vacuum(measured_excess=measured_excess(campaign, run.steps, NOISE.u_capacitance))
    findings = tuple(changed_cylinders(run))
    return _study(run.steps, samples, vacuum=vacuum, drifts=Drifts(emptied_first="B"), findings=findings)


def as_tables(run, samples):
    def plain(step):
        kept = {
            key: value for key, value in step.values.items() if key[0] in ("point", "stage") or key[1] == 0
        }
        return replace(step, values={key: replace(value, time="") for key, value in kept.items()})

    return _study(map(plain, run.steps), samples)


ROUTES = {"logs": as_logged, "tables": as_tables}
