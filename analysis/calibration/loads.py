"""Which masses to put on the piston for each point of a plan."""

from dataclasses import dataclass

from virialab.analysis.calibration.reference import reference_pressure
from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.piston import PistonCertificate
from virialab.core.units import in_bar
from virialab.records.calibration_run import Conditions

# Loads that differ by less than this share of the highest pressure count as equal.
_GRAIN = 2e-4


@dataclass(frozen=True)
class Load:
    """The masses to put on the piston, and the pressure that they make."""

    names: tuple[str, ...]
    # Absolute, under nominal conditions.
    pressure: float


def plan_loads(
    plan: CalibrationPlan, piston: PistonCertificate, mode: PressureMode = "absolute"
) -> list[Load]:
    """For each target the nearest load, of the fewest pieces. Raises ValueError if one is out of reach.

    The plan's pressures are in the gauge's `mode`.
    """

    def pressure(*names: str) -> float:
        return float(reference_pressure(piston, names, Conditions()))

    bare, grain = pressure(), _GRAIN * plan.highest
    reachable: dict[int, tuple[float, tuple[str, ...]]] = {0: (0.0, ())}
    for piece in sorted(piston.masses, key=lambda piece: -round(piece.mass, 3)):
        step = pressure(piece.name) - bare
        for added, names in list(reachable.values()):
            key = round((added + step) / grain)
            is_better = key not in reachable or len(names) + 1 < len(reachable[key][1])
            if is_better and added + step < 2 * plan.highest:
                reachable[key] = added + step, (*names, piece.name)

    loads, spacing = [], (plan.highest - plan.lowest) / (plan.points - 1)
    for target in (each + Conditions().barometer * (mode == "gauge") for each in plan.targets):
        least = min(abs(bare + added - target) for added, _ in reachable.values())
        near = (names for added, names in reachable.values() if abs(bare + added - target) <= least + grain)
        names = min(near, key=len)
        loads.append(Load(names, pressure(*names)))
        if least >= 0.45 * spacing:
            raise ValueError(_why_not(piston, target, loads[-1], bare))
    return loads


def _why_not(piston: PistonCertificate, target: float, nearest: Load, bare: float) -> str:
    impossible = f"no load gives {in_bar(target)} absolute"
    if target < bare:
        atmosphere = ", as gauge mode adds the atmosphere" if piston.mode == "gauge" else ""
        return f"{impossible}: the bare piston gives {in_bar(bare)}{atmosphere}; raise lowest"
    if len(nearest.names) == len(piston.masses) and target > nearest.pressure:
        return f"{impossible}: all the masses together give {in_bar(nearest.pressure)}; lower highest"
    return f"{impossible}: the nearest gives {in_bar(nearest.pressure)}; take fewer points or smaller masses"
