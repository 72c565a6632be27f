"""What `virialab check` prints."""

from collections import Counter

from virialab.config.bench import Bench
from virialab.core.units import in_words
from virialab.measuring.checking import Readiness
from virialab.terminal.calendar import calendar_lines

_TASKS = {
    "check_line": "check that the line is at room pressure",
    "connect_gas": "connect a cylinder",
    "set_regulator": "set the regulator",
    "compress": "work the hand compressor",
    "float_piston": "load and float the piston",
    "lower_piston": "vent or set the tester",
    "open_tester": "open the tester to the room",
    "adjust_gauge": "adjust the gauge",
    "remount_gauge": "remount the gauge",
    "let_off": "let off the line",
    "bleed": "bleed an isotherm down",
    "list_valves": "say which valves are open",
    "move_valve": "turn a valve",
    "select_cell": "move the bridge's leads",
}


def _operator_lines(ready: Readiness, bench: Bench) -> list[str]:
    wanted = Counter[str]()
    for action, count in sum(ready.tasks.values(), Counter()).items():
        if action != "confirm":
            is_reading = action.startswith("read_")
            wanted[_TASKS.get(action, "read the room's conditions" if is_reading else action)] += count
    typed = [role.replace("_", " ") for role, each in bench.instruments.items() if each.link == "manual"]
    typed = [role for role in typed if role != "valves"]
    attended = len(ready.steps) if typed else sum(bool(ready.tasks.get(step.id)) for step in ready.steps)
    return [
        f"The operator is needed at the start, and in {attended} of the {len(ready.steps)} steps, to",
        *(f"{count:>7} × {task}" for task, count in wanted.most_common()),
        *(f"          type every reading of the {role}" for role in typed),
    ]


def show_readiness(ready: Readiness, bench: Bench) -> None:
    for role, identity in ready.identities.items():
        print(f"{role:<16}{bench.instruments[role].link:<11}{identity}")
    if ready.open_valves is not None:
        print(f"Open valves: {', '.join(ready.open_valves) or 'none'}")
    print(f"All {len(ready.steps)} steps are within the bench's limits. Nothing was moved.")
    print(f"Estimated duration: {in_words(ready.seconds)}, if every prompt is answered at once.")
    print(*(calendar_lines(ready.calendar) if ready.calendar else _operator_lines(ready, bench)), sep="\n")
    for service, is_sent in ready.services.items():
        outcomes = {
            None: "not tried; --notify sends a test message",
            True: "test message sent",
            False: "FAILED",
        }
        print(f"{service}: {outcomes[is_sent]}")
    for warning in ready.warnings:
        print(f"Warning: {warning}")
