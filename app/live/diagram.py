"""The plumbing diagram: where each part that the bench has is drawn, and how it stands."""

from dataclasses import dataclass

from virialab.config.plumbing import Plumbing, Valve, Volume
from virialab.core.units import in_bar
from virialab.live.following import Follower
from virialab.live.pressures import ShownPressure
from virialab.records.log.ending import BEHIND_A_STUCK_VALVE

_ABOVE_LINE = (Volume.COMPRESSOR, Volume.GAUGE, Volume.TESTER)
# The x of the parts in a row between the supply and the pump, by their number.
_COLUMNS = {0: (), 1: (330,), 2: (232, 428), 3: (196, 330, 464)}


@dataclass(frozen=True)
class Diagram:
    """`above` and `below` give the x of each volume that hangs on the line."""

    plumbing: Plumbing
    above: dict[Volume, int]
    below: dict[Volume, int]
    pressures: dict[Volume, ShownPressure]
    # Each is open, shut or unknown.
    positions: dict[Valve, str]
    sample: str | None
    # Up to where a pressure is coloured as low, in words.
    low_limit: str
    # After a fault of the bench, a valve that is drawn shut is so only on its relay's word.
    may_have_stuck: bool = False

    def valves(self, position: str) -> list[Valve]:
        return [valve for valve, found in self.positions.items() if found == position]


def _row(volumes: list[Volume]) -> dict[Volume, int]:
    return dict(zip(volumes, _COLUMNS[len(volumes)], strict=True))


def _may_have_stuck(follower: Follower) -> bool:
    end = follower.progress.end
    return end is not None and BEHIND_A_STUCK_VALVE in end.get("holds_gas", ())


def _position(follower: Follower, valve: Valve) -> str:
    state, end = follower.state, follower.progress.end
    # A stuck valve's relay reads back as moved. A log that names no suspects leaves every valve one.
    suspects = end.get("stuck_open", Valve) if end and _may_have_stuck(follower) else ()
    is_known = follower.status == "running" or bool(end and end["safe"] and valve not in suspects)
    if state.open is None or not is_known or valve in state.turning | state.unreported:
        return "unknown"
    return "open" if valve in state.open else "shut"


def diagram(follower: Follower) -> Diagram:
    state, pressures, plumbing = follower.state, follower.pressures, follower.state.plumbing
    now, live = follower.now, follower.status == "running"
    return Diagram(
        plumbing,
        above=_row([volume for volume in _ABOVE_LINE if volume in plumbing.volumes]),
        below=_row(list(plumbing.cells)),
        pressures={volume: pressures.of(volume, state, now, live=live) for volume in plumbing.volumes},
        positions={valve: _position(follower, valve) for valve in plumbing.valves},
        sample=state.sample,
        low_limit=f"the {pressures.weak_part}'s {in_bar(pressures.highest_low)}",
        may_have_stuck=_may_have_stuck(follower),
    )
