"""virialab status."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from virialab.core.system import as_argument


def local(time: str) -> str:
    """With its offset, since the last record's time stands beside it in UTC."""
    return f"{datetime.fromisoformat(time):%a %d %b %H:%M (%Z)}"


def status(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print it for a program.")] = False,
) -> None:
    """Say where a run stands, live or not."""
    from virialab.core.text import one_line
    from virialab.core.units import in_words
    from virialab.measuring.status import run_status, ways_on
    from virialab.records.log.ending import SafeState

    found = run_status(run)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    state = found["state"]
    print(f"{one_line(found['title'] or str(run))}{' (simulated)' if found['simulated'] else ''}")
    print(f"{'interrupted: the log has no final record' if state == 'killed' else state}")
    print(
        f"{found['steps_done']} of {found['steps']} steps done; last record at {found['last_record'][:19]} UTC"
    )
    if state != "finished":
        step = f"in {found['step']}; " if found["step"] else ""
        print(f"{step}about {in_words(found['seconds_left'])} of bench time left")
    if found["skipped"]:
        print(f"Skipped: {', '.join(found['skipped'])}")
    if found["to_redo"]:
        print(f"To be done again: {', '.join(found['to_redo'])}")
    if found["pause"]:
        print(f"The run is {found['pause']}. To go on: virialab continue {as_argument(run)}")
    if call := found["next_call"]:
        print(f"Someone is needed {local(call['begins'])} for {call['step']}: {call['work']}")
    if found["expected_end"]:
        print(f"It should end {local(found['expected_end'])}")
    if state == "running" and found["prompt"]:
        print(f"Waiting for the operator: {found['prompt']}")
        if found["display"]:
            print(f"The simulated bench shows {found['display']}")
        print(
            f"To answer this prompt and no other: virialab answer {as_argument(run)} --prompt {found['prompt_id']}"
        )
    for alarm in found["alarms"]:
        print(f"ALARM: {alarm}")
    for order in found["orders"]:
        print(f"DO THIS NOW: {order}")
    for damage in found["damage"]:
        if not (damage["torn"] and state == "running"):
            print(f"log.jsonl, line {damage['line']}: {damage['message']}")
    if state != "running":
        if found["reason"]:
            print(found["reason"])
        print("As the run left it:" if state != "killed" else "VALVES MAY BE OPEN.", end=" ")
        print(SafeState(found["safe"], found["holds_gas"]))
        if commands := ways_on(found, run):
            print(commands)


def register(app: typer.Typer) -> None:
    app.command()(status)
