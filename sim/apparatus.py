"""Gas in the cells and the plumbing.

Joined volumes share one pressure at once, but each cell's gas has its own temperature, so gas keeps moving
between them until both have relaxed to the bath. The other volumes stand in the room.
"""

import math
from collections.abc import Sequence

from virialab.config.bench import Limits
from virialab.config.plumbing import CELLS, Plumbing, Valve, Volume, connected
from virialab.config.sim import Simulation
from virialab.core.units import ATMOSPHERE, GAS_CONSTANT
from virialab.sim.bath import BathModel
from virialab.sim.blend import AIR, TESTER_GAS, Blend, Makeup, mixed
from virialab.sim.fluid import Fluid
from virialab.sim.hidden_gas import HiddenGas
from virialab.sim.state import BenchState
from virialab.sim.wander import Wander

Group = Sequence[Volume]
_GRAVITY = 9.807
_GAUGE_BACKLASH = 500.0  # a smaller change of pressure does not reverse the gauge's hysteresis


class Apparatus:
    """Without `plumbing`, it has every part."""

    def __init__(
        self, settings: Simulation, fluid: Fluid, state: BenchState, plumbing: Plumbing | None = None
    ) -> None:
        self.settings, self.fluid, self.state = settings, fluid, state
        self.plumbing = plumbing or Plumbing(tuple(Valve), Limits().cells, {})
        self.bath = BathModel(settings.bath, state, settings.seed)
        self._blend, self._wander = Blend(fluid), Wander(settings.bridge.wander, settings.seed)
        cells, tubes = settings.cells, settings.plumbing
        self._hidden = HiddenGas(cells, self._blend) if cells.dead_volume or cells.adsorption else None
        # Of the cylinders, by their true x.
        self.impurities: dict[float, dict[str, float]] = {}
        self.volumes = {
            Volume.A: cells.volume * (1 + cells.delta),
            Volume.B: cells.volume * (1 - cells.delta),
            Volume.LINE: tubes.line,
            Volume.GAUGE: tubes.gauge,
            Volume.TESTER: tubes.tester,
            Volume.COMPRESSOR: tubes.compressor,
        }
        self._in_room = dict.fromkeys(self.plumbing.outside_bath, tubes.temperature)
        self.leaks: dict[str, float] = dict(settings.leaks)
        self.stuck_valves: set[Valve] = set()
        self.pump_runs = True
        self.cylinder_pressure = tubes.cylinder_pressure
        self._balanced: set[Group] = set()
        if not state.moles:
            self._fill_as_found()
        self._open = self.plumbing.plain_joins.union(map(Valve, state.open_valves))
        self._groups = self.plumbing.groups(self._open)

    def _fill_as_found(self) -> None:
        state, start = self.state, self.settings.start
        state.bath_setpoint = state.bath_from = start.temperature or self.settings.bath.start
        state.open_valves, state.asked_open = list(start.open), list(start.open)
        state.regulator, state.warming = start.regulator, dict.fromkeys(CELLS, 0.0)
        for volume, size in self.volumes.items():
            pressure = start.pressure.get(volume, ATMOSPHERE)
            makeup = Makeup(0.0, {start.gas: 1.0}) if volume in start.pressure else AIR
            swollen = size * (1 + (self.settings.cells.dilation * pressure if volume in CELLS else 0.0))
            state.moles[volume] = swollen * self._blend.density(pressure, self._temperature(volume), makeup)
            state.moles[volume] += self._hidden_in(volume, pressure, makeup)
            state.x[volume], state.strangers[volume] = makeup
            state.pressure[volume] = state.peak_pressure[volume] = pressure
        state.peak_pressure["pump"] = 0.0

    def _temperature(self, volume: Volume, bath: float | None = None) -> float:
        return self._in_room.get(volume) or (bath or self.bath.temperature()) + self.state.warming.get(
            volume, 0
        )

    def _makeup(self, volume: Volume) -> Makeup:
        return Makeup(self.state.x[volume], self.state.strangers.get(volume, {}))

    def _hidden_in(self, volume: Volume, pressure: float, makeup: Makeup) -> float:
        return self._hidden.moles(pressure, makeup) if self._hidden and volume in CELLS else 0.0

    def _cylinder_gas(self) -> Makeup:
        impurities = self.impurities.get(self.state.cylinder_x, {})
        return Makeup(self.state.cylinder_x * (1 - sum(impurities.values())), impurities)

    def _held_at(self, group: Group, pressure: float, makeup: Makeup) -> float:
        """The moles that the group would hold at `pressure`, once at rest."""
        bath, sizes = self.bath.temperature(), dict[float, float]()
        for volume in group:
            kelvin = self._in_room.get(volume) or bath
            sizes[kelvin] = sizes.get(kelvin, 0.0) + self.volumes[volume]
        held = sum(size * self._blend.density(pressure, kelvin, makeup) for kelvin, size in sizes.items())
        return held + sum(self._hidden_in(v, pressure, makeup) for v in group) if self._hidden else held

    def pressure(self, volume: Volume) -> float:
        self._balance(group := connected(volume, self._open))
        pressure, height = self.state.pressure[volume], self.settings.cells.gas_head
        if height and volume is Volume.GAUGE and any(cell in group for cell in CELLS):
            density = self.state.moles[volume] / self.volumes[volume]
            return pressure - density * self.fluid.molar_mass(self.state.x[volume]) * _GRAVITY * height
        return pressure

    def capacitance(self, cell: Volume) -> float:
        cells, pressure = self.settings.cells, self.pressure(cell)
        makeup = self._makeup(cell)
        moles = self.state.moles[cell] - self._hidden_in(cell, pressure, makeup)
        permittivity = self._blend.permittivity(
            moles / (self.volumes[cell] * (1 + cells.dilation * pressure)), makeup
        )
        vacuum = cells.vacuum_capacitance_a if cell is Volume.A else cells.vacuum_capacitance_b
        vacuum, stray = vacuum + cells.c0_drift * self.state.time, cells.stray_capacitance
        load = pressure + cells.creep * (self.state.crept.get(cell, 0.0) - pressure)
        true = (vacuum - stray) * permittivity * (1 + cells.compressibility * load) + stray
        return (
            true
            + self._wander.at(self.state.time)
            + 400 * cells.bridge_nonlinearity * (true - vacuum) * (1.1 * vacuum - true) / vacuum
        )

    def damage(self) -> list[str]:
        """The parts that have ever been exposed to more than they bear."""
        settings = self.settings
        strengths = {
            "gauge": settings.gauge.breaks_above,
            "tester": settings.tester.breaks_above,
            "pump": settings.plumbing.pump_breaks_above,
            **dict.fromkeys(("A", "B", "line", "compressor"), settings.cells.breaks_above),
        }
        return [part for part, strength in strengths.items() if self.state.peak_pressure[part] > strength]

    def move(self, valve: Valve, to_open: bool) -> None:
        is_free = valve in self.plumbing.valves and valve not in self.stuck_valves
        if not is_free or (valve in self._open) == to_open:
            return
        for group in self._groups:
            self._balance(group)
        if valve is Valve.AB and to_open and self.settings.cells.fractionation:
            self._fractionate()
        self._open = self._open | {valve} if to_open else self._open - {valve}
        self._groups = self.plumbing.groups(self._open)
        self.state.open_valves = sorted(self._open - self.plumbing.plain_joins)
        if to_open:
            self._balanced.clear()
            self._after_flow(connected(Volume.A if valve is Valve.AB else Volume.LINE, self._open))

    def _fractionate(self) -> None:
        """Take some of the second gas out of a cell that is about to expand into an empty one."""
        state = self.state
        empty, full = sorted(CELLS, key=state.moles.__getitem__)
        if state.moles[empty] < 0.1 * state.moles[full]:
            state.x[full] -= self.settings.cells.fractionation * 4 * state.x[full] * (1 - state.x[full])

    def compress(self, strokes: float) -> None:
        """Each stroke draws a cylinderful at the regulator's pressure and pushes it in."""
        group = connected(Volume.COMPRESSOR, self._open)
        self._balance(group)
        state = self.state
        moles = strokes * self._supplied([Volume.COMPRESSOR])
        self._refill(group, sum(state.moles[v] for v in group) + moles, moles, self._cylinder_gas())

    def let_off(self, pressure: float, *, letting_air_in: bool = False) -> None:
        """What a person does by loosening a fitting on the line until it is at `pressure`."""
        group = connected(Volume.LINE, self._open)
        is_above = self.pressure(Volume.LINE) > pressure
        if is_above or letting_air_in:
            before = sum(self.state.moles[volume] for volume in group)
            after = self._held_at(group, pressure, self._makeup(Volume.LINE) if is_above else AIR)
            self._refill(group, after, max(after - before, 0.0), AIR)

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
        for group in self._groups:
            self._flow(group, seconds)
        state.time = time
        decay = math.exp(-seconds / self.settings.cells.relaxation)
        for cell in CELLS:
            state.warming[cell] *= decay
            if self.settings.cells.creep:
                behind = state.crept.get(cell, 0.0) - state.pressure[cell]
                state.crept[cell] = state.pressure[cell] + behind * math.exp(
                    -seconds / self.settings.cells.creep_time
                )
        self._balanced.clear()

    def _supplied(self, group: Group) -> float:
        delivered = min(self.state.regulator, self.cylinder_pressure)
        return self._held_at(group, delivered, self._cylinder_gas())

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
        makeup = self._makeup(source)
        for side, before, gain in zip(sides, held, (-moved, moved), strict=True):
            self._refill(side, before + gain, max(gain, 0.0), makeup)

    def _flow(self, group: Group, seconds: float) -> None:
        """Exchange gas with the outside: each opening pulls the amount toward that which balances its far side."""
        state, plumbing = self.state, self.settings.plumbing
        opened = self._open if Volume.LINE in group else frozenset()
        leak = sum(self.leaks.get(volume, 0.0) for volume in group)
        drained = Valve.VENT in opened or Valve.PUMP in opened
        floating = Volume.TESTER in group and state.piston_pressure is not None
        if not (leak or drained or floating or Valve.SUPPLY in opened):
            return
        size = sum(self.volumes[volume] for volume in group)
        moles = sum(state.moles[volume] for volume in group)
        if state.piston_pressure is not None and floating:
            if not drained:
                held = self._held_at(group, state.piston_pressure, TESTER_GAS)
                self._refill(group, held, held, TESTER_GAS)
                return
            state.piston_pressure = None

        bath = self.bath.temperature()
        room = (
            ATMOSPHERE / GAS_CONSTANT * sum(self.volumes[v] / (self._in_room.get(v) or bath) for v in group)
        )
        openings = [(leak, room)]
        if Valve.PUMP in opened and self.pump_runs:
            floor = plumbing.pump_floor
            if plumbing.left_between_stages and sum(cell in group for cell in CELLS) == 1:
                floor += plumbing.left_between_stages
            openings.append((plumbing.pump_flow, room * floor / ATMOSPHERE))
        if Valve.VENT in opened and moles > room:  # the vent and the regulator let nothing back
            openings.append((plumbing.vent_flow, room))
        supplied = Valve.SUPPLY in opened and (supply := self._supplied(group)) > moles
        if supplied:
            openings.append((plumbing.supply_flow, supply))
        flow = sum(conductance for conductance, _ in openings)
        if not flow:
            return
        final = sum(conductance * held for conductance, held in openings) / flow
        after = final + (moles - final) * math.exp(-flow * seconds / size)
        self._refill(group, after, max(after - moles, 0.0), self._cylinder_gas() if supplied else AIR)

    def _refill(self, group: Group, moles: float, added: float, new_gas: Makeup) -> None:
        """Leave `moles` in the group, `added` of them being `new_gas`."""
        state = self.state
        before = sum(state.moles[volume] for volume in group)
        size = sum(self.volumes[volume] for volume in group)
        if added:
            kept = (moles - added) / before if before else 0.0
            makeup = mixed([(added, new_gas), *((kept * state.moles[v], self._makeup(v)) for v in group)])
        for volume in group:
            state.moles[volume] = moles * (
                state.moles[volume] / before if before else self.volumes[volume] / size
            )
            if added:
                state.x[volume], state.strangers[volume] = makeup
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
        makeup = self._makeup(group[0])
        # Volumes that have been balanced together share one makeup, until gas is added.
        if any(
            state.strangers.get(volume) is not makeup.strangers or state.x[volume] != makeup.x
            for volume in group[1:]
        ):
            makeup = mixed([(state.moles[volume], self._makeup(volume)) for volume in group])
        bath = self.bath.temperature()
        temperatures = [self._temperature(volume, bath) for volume in group]
        rest_sizes = [self.volumes[volume] for volume in group]
        swelling = [dilation if volume in CELLS else 0.0 for volume in group]
        densities = dict.fromkeys(temperatures, total / sum(rest_sizes))
        pressure, sizes, hidden = state.pressure[group[0]], rest_sizes, [0.0] * len(group)
        for _ in range(30):  # Newton's method, on the density at each distinct temperature
            local = {t: self._blend.pressure_and_slope(d, t, makeup) for t, d in densities.items()}
            sizes = [size * (1 + k * pressure) for size, k in zip(rest_sizes, swelling, strict=True)]
            if self._hidden:
                hidden = [self._hidden_in(volume, pressure, makeup) for volume in group]
            missing, capacity = total - sum(hidden), 0.0
            for size, t in zip(sizes, temperatures, strict=True):
                found, slope = local[t]
                missing -= size * (densities[t] - found / slope)
                capacity += size / slope
            previous, pressure = pressure, max(missing / capacity, 0.0)
            densities = {t: max(densities[t] + (pressure - p) / s, 0.0) for t, (p, s) in local.items()}
            if abs(pressure - previous) <= 1e-7 * pressure:
                break
        shares = [
            size * densities[t] + more for size, t, more in zip(sizes, temperatures, hidden, strict=True)
        ]
        scale = total / sum(shares) if any(shares) else 0.0
        for volume, share in zip(group, shares, strict=True):
            state.moles[volume], state.pressure[volume] = share * scale, pressure
            state.x[volume], state.strangers[volume] = makeup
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
