"""Which masses to put on the piston for each point of a plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from virialab.analysis.calibration.reference import reference_pressure
from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.piston import PistonCertificate
from virialab.core.units import in_bar
from virialab.records.calibration_run import Conditions

# Loads that differ by less than this share of the highest pressure count as equal.
_GRAIN = 2e-4
# Evenly spaced points may shift by this share of the highest pressure, if fewer masses then move.
_SHIFT = 0.01
# How many orders of loads the search for few moves follows at a time.
_PATHS = 4

Names = tuple[str, ...]


@dataclass(frozen=True)
class Load:
    """The masses to put on the piston, and the pressure that they make."""

    names: Names
    # Absolute, under nominal conditions.
    pressure: float


def _reachable(steps: Mapping[str, float], start: Names, top: float, most: int) -> list[tuple[float, Names]]:
    """Return each pressure that `most` moves from the load `start` can add, with the fewest pieces to move for it.

    `steps` is what each piece adds.
    """
    grain, loaded = _GRAIN * top, sum(steps[name] for name in start)
    reachable: dict[int, tuple[float, Names]] = {round(loaded / grain): (loaded, ())}
    for name, step in steps.items():
        for added, moved in [entry for entry in reachable.values() if len(entry[1]) < most]:
            after = added - step if name in start else added + step
            key = round(after / grain)
            if after < 2 * top and (key not in reachable or len(moved) + 1 < len(reachable[key][1])):
                reachable[key] = after, (*moved, name)
    return list(reachable.values())


def masses_moved(loads: Sequence[Names]) -> int:
    """Return how many pieces are put on or taken off, from the first of these loads to the last."""
    return sum(len({*before} ^ {*after}) for before, after in pairwise(loads))


def _with_few_moves(
    nearest: list[Names], wanted: list[float], steps: Mapping[str, float], top: float, shift: float
) -> list[Names]:
    """Return loads that are as near to `wanted`, or within `shift` of it between the ends, each made from the last."""
    paths = [nearest[:1]]
    for number, (fewest, target) in enumerate(zip(nearest[1:], wanted[1:], strict=True), 2):
        miss = abs(sum(steps[name] for name in fewest) - target) + _GRAIN * top
        slack, choices = max(miss, shift * (number < len(wanted))), []
        for path in paths:
            last, so_far = {*path[-1]}, masses_moved(path)
            choices.append((so_far + len(last ^ {*fewest}), miss, [*path, fewest]))
            choices += [
                (
                    so_far + len(moved),
                    abs(added - target),
                    [*path, tuple(n for n in steps if n in last ^ {*moved})],
                )
                for added, moved in _reachable(steps, path[-1], top, len(last ^ {*fewest}))
                if abs(added - target) <= slack
            ]
        by_load: dict[Names, list[Names]] = {}
        for _, _, path in sorted(choices):
            by_load.setdefault(path[-1], path)
        paths = [*by_load.values()][:_PATHS]
    return min(paths[0], nearest, key=masses_moved)


def plan_loads(
    plan: CalibrationPlan,
    piston: PistonCertificate,
    mode: PressureMode = "absolute",
    *,
    few_moves: bool = False,
    shown: Callable[[float], str] = lambda pressure: f"{in_bar(pressure)} absolute",
) -> list[Load]:
    """For each target the nearest load, of the fewest pieces or else with `few_moves` from one to the next.

    The plan's pressures are in the gauge's `mode`. Raises ValueError if one is out of reach; `shown` words an absolute
    pressure for that.
    """

    def load_of(names: Names) -> Load:
        return Load(names, float(reference_pressure(piston, names, Conditions())))

    bare, top = load_of(()).pressure, plan.span[1]
    heaviest_first = sorted(piston.masses, key=lambda piece: -round(piece.mass, 3))
    steps = {piece.name: load_of((piece.name,)).pressure - bare for piece in heaviest_first}
    reachable = _reachable(steps, (), top, len(steps))
    wanted = [target + Conditions().barometer * (mode == "gauge") - bare for target in plan.targets]
    spacing, loads = min(after - before for before, after in pairwise(wanted)), []
    for target in wanted:
        least = min(abs(added - target) for added, _ in reachable)
        loads.append(
            min((names for added, names in reachable if abs(added - target) <= least + _GRAIN * top), key=len)
        )
        if least >= 0.45 * spacing:
            raise ValueError(_why_not(piston, bare + target, load_of(loads[-1]), bare, shown))
    if few_moves:
        loads = _with_few_moves(
            loads, wanted, steps, top, min(_SHIFT * top, spacing / 8) * isinstance(plan.points, int)
        )
    return [*map(load_of, loads)]


def _why_not(
    piston: PistonCertificate, target: float, nearest: Load, bare: float, shown: Callable[[float], str]
) -> str:
    impossible = f"no load gives {shown(target)}"
    if target < bare:
        atmosphere = ", as gauge mode adds the atmosphere" if piston.mode == "gauge" else ""
        return f"{impossible}: the bare piston gives {shown(bare)}{atmosphere}; raise lowest"
    if len(nearest.names) == len(piston.masses) and target > nearest.pressure:
        return f"{impossible}: all the masses together give {shown(nearest.pressure)}; lower highest"
    return f"{impossible}: the nearest gives {shown(nearest.pressure)}; take fewer points or smaller masses"
