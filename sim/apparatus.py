"""Gas in the cells and the plumbing.

Joined volumes share one pressure at once, but each cell's gas has its own temperature, so gas keeps moving
between them until both have relaxed to the bath. The plumbing stays at the bath's temperature. Air, and the
tester's gas, are played by the first gas of the campaign.
"""

import math
from collections.abc import Sequence

from virialab.config.plumbing import CELLS, Valve, Volume, connected, groups
from virialab.config.sim import Simulation
from virialab.core.units import ATMOSPHERE, GAS_CONSTANT
from virialab.sim.bath import BathModel
from virialab.sim.fluid import Fluid
from virialab.sim.state import BenchState

Group = Sequence[Volume]
_GAUGE_BACKLASH = 500.0  # a smaller change of pressure does not reverse the gauge's hysteresis


class Apparatus:
    def __init__(self, settings: Simulation, fluid: Fluid, state: BenchState) -> None:
        self.settings, self.fluid, self.state = settings, fluid, state
        self.bath = BathModel(settings.bath, state, settings.seed)
        cells, plumbing = settings.cells, settings.plumbing
        self.volumes = {
            Volume.A: cells.volume * (1 + cells.delta),
            Volume.B: cells.volume * (1 - cells.delta),
            Volume.LINE: plumbing.line,
            Volume.GAUGE: plumbing.gauge,
            Volume.TESTER: plumbing.tester,
            Volume.COMPRESSOR: plumbing.compressor,
        }
        self.leaks: dict[str, float] = dict(settings.leaks)
        self.stuck_valves: set[Valve] = set()
        self.pump_runs = True
        self.cylinder_pressure = plumbing.cylinder_pressure
        self._open = frozenset(Valve(name) for name in state.open_valves)
        self._balanced: set[Group] = set()
        if not state.moles:
            self._start_at_room_pressure()

    def _start_at_room_pressure(self) -> None:
        state, start = self.state, self.settings.bath.start
        state.bath_setpoint = state.bath_from = start
        density = self.fluid.density(ATMOSPHERE, start, 0.0)
        for volume, size in self.volumes.items():
            state.moles[volume], state.x[volume] = density * size, 0.0
            state.pressure[volume] = state.peak_pressure[volume] = ATMOSPHERE
        state.warming = dict.fromkeys(CELLS, 0.0)
        state.peak_pressure["pump"] = 0.0

    def pressure(self, volume: Volume) -> float:
        self._balance(connected(volume, self._open))
        return self.state.pressure[volume]

    def capacitance(self, cell: Volume) -> float:
        cells, pressure = self.settings.cells, self.pressure(cell)
        density = self.state.moles[cell] / (self.volumes[cell] * (1 + cells.dilation * pressure))
        vacuum = cells.vacuum_capacitance_a if cell is Volume.A else cells.vacuum_capacitance_b
        return (
            vacuum
            * self.fluid.permittivity(density, self.state.x[cell])
            * (1 + cells.compressibility * pressure)
        )

    def damage(self) -> list[str]:
        """The parts that have ever been exposed to more than they bear."""
        settings = self.settings
        strengths = {
            "gauge": settings.gauge.breaks_above,
            "tester": settings.tester.breaks_above,
            "pump": settings.plumbing.pump_breaks_above,
            **dict.fromkeys(("A", "B", "line"), settings.cells.breaks_above),
        }
        return [part for part, strength in strengths.items() if self.state.peak_pressure[part] > strength]

    def move(self, valve: Valve, to_open: bool) -> None:
        if valve in self.stuck_valves or (valve in self._open) == to_open:
            return
        for group in groups(self._open):
            self._balance(group)
        self._open = self._open | {valve} if to_open else self._open - {valve}
        self.state.open_valves = sorted(self._open)
        if to_open:
            self._balanced.clear()
            self._after_flow(connected(Volume.A if valve is Valve.AB else Volume.LINE, self._open))

    def compress(self, strokes: float) -> None:
        """Each stroke draws a cylinderful at the regulator's pressure and pushes it in."""
        group = connected(Volume.COMPRESSOR, self._open)
        self._balance(group)
        state = self.state
        moles = strokes * self.volumes[Volume.COMPRESSOR] * self._supply_density()
        self._refill(group, sum(state.moles[v] for v in group) + moles, moles, state.cylinder_x)

    def float_piston(self, pressure: float | None) -> None:
        self.state.piston_pressure = pressure
        self._flow(connected(Volume.TESTER, self._open), 0.0)

    def advance(self, time: float) -> None:
        state = self.state
        seconds = time - state.time
        if seconds <= 0:
            return
        if self.leaks["AB"] and Valve.AB not in self._open:
            self._leak_across(seconds)
        for group in groups(self._open):
            self._flow(group, seconds)
        state.time = time
        decay = math.exp(-seconds / self.settings.cells.relaxation)
        for cell in CELLS:
            state.warming[cell] *= decay
        self._balanced.clear()

    def _supply_density(self) -> float:
        delivered = min(self.state.regulator, self.cylinder_pressure)
        return self.fluid.density(delivered, self.bath.temperature(), self.state.cylinder_x)

    def _leak_across(self, seconds: float) -> None:
        moles = self.state.moles
        sides = [connected(cell, self._open) for cell in CELLS]
        if sides[0] == sides[1]:
            return
        sizes = [sum(self.volumes[v] for v in side) for side in sides]
        held = [sum(moles[v] for v in side) for side in sides]
        spread = 1 / sizes[0] + 1 / sizes[1]
        moved = (held[0] / sizes[0] - held[1] / sizes[1]) / spread
        moved *= -math.expm1(-self.leaks["AB"] * spread * seconds)
        source = Volume.A if moved > 0 else Volume.B
        x = self.state.x[source]
        for side, before, gain in zip(sides, held, (-moved, moved), strict=True):
            self._refill(side, before + gain, max(gain, 0.0), x)

    def _flow(self, group: Group, seconds: float) -> None:
        """Exchange gas with the outside: each opening pulls the density toward that on its far side."""
        state, plumbing = self.state, self.settings.plumbing
        opened = self._open if Volume.LINE in group else frozenset()
        leak = sum(self.leaks.get(volume, 0.0) for volume in group)
        drained = Valve.VENT in opened or Valve.PUMP in opened
        floating = Volume.TESTER in group and state.piston_pressure is not None
        if not (leak or drained or floating or Valve.SUPPLY in opened):
            return
        size = sum(self.volumes[volume] for volume in group)
        moles = sum(state.moles[volume] for volume in group)
        temperature = self.bath.temperature()
        if state.piston_pressure is not None and floating:
            if not drained:
                held = size * self.fluid.density(state.piston_pressure, temperature, 0.0)
                self._refill(group, held, held, 0.0)
                return
            state.piston_pressure = None

        room = ATMOSPHERE / (GAS_CONSTANT * temperature)
        openings = [(leak, room)]
        if Valve.PUMP in opened and self.pump_runs:
            openings.append((plumbing.pump_flow, room * plumbing.pump_floor / ATMOSPHERE))
        if Valve.VENT in opened and moles > room * size:  # the vent and the regulator let nothing back
            openings.append((plumbing.vent_flow, room))
        supplied = Valve.SUPPLY in opened and (supply := self._supply_density()) * size > moles
        if supplied:
            openings.append((plumbing.supply_flow, supply))
        flow = sum(conductance for conductance, _ in openings)
        if not flow:
            return
        final = size * sum(conductance * density for conductance, density in openings) / flow
        after = final + (moles - final) * math.exp(-flow * seconds / size)
        self._refill(group, after, max(after - moles, 0.0), state.cylinder_x if supplied else 0.0)

    def _refill(self, group: Group, moles: float, added: float, added_x: float) -> None:
        """Leave `moles` in the group, `added` of them being new gas of composition `added_x`."""
        state = self.state
        before = sum(state.moles[volume] for volume in group)
        size = sum(self.volumes[volume] for volume in group)
        for volume in group:
            state.moles[volume] = moles * (
                state.moles[volume] / before if before else self.volumes[volume] / size
            )
            if added:
                state.x[volume] += (added_x - state.x[volume]) * added / moles
        self._balanced.discard(group)
        if abs(moles - before) > 1e-6 * size:  # a slow leak's effect can wait until someone looks
            self._after_flow(group)

    def _after_flow(self, group: Group) -> None:
        state = self.state
        before = {cell: state.pressure[cell] for cell in CELLS if cell in group}
        self._balance(group)
        if before and (cooling := self.settings.cells.cooling):
            for cell, pressure in before.items():
                state.warming[cell] += cooling * (state.pressure[cell] - pressure)
            self._balanced.discard(group)
            self._balance(group)

    def _balance(self, group: Group) -> None:
        """Share the group's gas so that one pressure holds in all of it."""
        if group in self._balanced:
            return
        state, dilation = self.state, self.settings.cells.dilation
        total = sum(state.moles[volume] for volume in group)
        x = sum(state.moles[v] * state.x[v] for v in group) / total if total else 0.0
        x = min(max(x, 0.0), 1.0)
        bath = self.bath.temperature()
        temperatures = [bath + state.warming.get(volume, 0.0) for volume in group]
        rest_sizes = [self.volumes[volume] for volume in group]
        swelling = [dilation if volume in CELLS else 0.0 for volume in group]
        densities = dict.fromkeys(temperatures, total / sum(rest_sizes))
        pressure, sizes = state.pressure[group[0]], rest_sizes
        for _ in range(30):  # Newton's method, on the density at each distinct temperature
            local = {t: self.fluid.pressure_and_slope(d, t, x) for t, d in densities.items()}
            sizes = [size * (1 + k * pressure) for size, k in zip(rest_sizes, swelling, strict=True)]
            missing, capacity = total, 0.0
            for size, t in zip(sizes, temperatures, strict=True):
                found, slope = local[t]
                missing -= size * (densities[t] - found / slope)
                capacity += size / slope
            previous, pressure = pressure, max(missing / capacity, 0.0)
            densities = {t: max(densities[t] + (pressure - p) / s, 0.0) for t, (p, s) in local.items()}
            if abs(pressure - previous) <= 1e-7 * pressure:
                break
        shares = [size * densities[t] for size, t in zip(sizes, temperatures, strict=True)]
        scale = total / sum(shares) if any(shares) else 0.0
        for volume, share in zip(group, shares, strict=True):
            state.moles[volume], state.x[volume], state.pressure[volume] = share * scale, x, pressure
        self._balanced.add(group)
        self._note_exposure(group, pressure)

    def _note_exposure(self, group: Group, pressure: float) -> None:
        state = self.state
        pumped = Volume.LINE in group and Valve.PUMP in self._open
        for part in (*group, "pump") if pumped else group:
            state.peak_pressure[part] = max(state.peak_pressure[part], pressure)
        if Volume.GAUGE in group:
            change = pressure - state.gauge_turning_point
            if (change > 0) == state.gauge_rising or abs(change) > _GAUGE_BACKLASH:
                state.gauge_turning_point, state.gauge_rising = pressure, change > 0
