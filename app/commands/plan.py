"""virialab plan."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import CampaignFile
from virialab.commands.reprocess import CellsFile
from virialab.core.errors import InputError


def plan(
    campaign: CampaignFile,
    target: Annotated[
        str | None, typer.Option(help="Propose a campaign for this, such as B_eps_12 or Ar.A_eps.")
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(help='The time to spend, such as "10 day"; with operator hours, on the calendar.'),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The new campaign.toml to write the proposal to.")] = None,
    keep_cylinders: Annotated[
        bool, typer.Option("--keep-cylinders", help="Choose only among the campaign's own samples.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    cells: CellsFile = None,
    bench_time: Annotated[
        bool, typer.Option("--bench-time", help="Take --time as bench time, whatever the operator's hours.")
    ] = False,
) -> None:
    """Predict a campaign's duration and uncertainties, or propose a better one."""
    import json
    import sys

    from virialab.config.configuration import load_configuration
    from virialab.config.measured_cells import read_cells
    from virialab.config.unused import unused_in_campaign
    from virialab.core.text import one_line
    from virialab.core.units import parse_quantity
    from virialab.measuring import planning
    from virialab.measuring.checking import calendar_of
    from virialab.terminal.calendar import calendar_in_words, calendar_lines
    from virialab.terminal.plan import show_improvement, show_plan

    if target is None and (time or out or keep_cylinders):
        raise InputError("--time, --out and --keep-cylinders need a --target, such as B_eps_12")
    try:
        seconds = None if time is None else parse_quantity(time, "s")
    except ValueError as error:
        raise InputError(f"--time: {error}") from None
    configuration = load_configuration(campaign)
    if cells:
        measured = configuration.bench.cells.as_measured(read_cells(cells))
        bench = configuration.bench.model_copy(update={"cells": measured})
        configuration = configuration.model_copy(update={"bench": bench})
    present = planning.predict(configuration)
    for warning in unused_in_campaign(configuration.campaign):
        print(one_line(warning), file=sys.stderr)
    if bench_time and target is None:
        print("--bench-time: is not used, since there is no --target.", file=sys.stderr)
    calendar = calendar_of(configuration)
    dated = present.as_json() | ({"calendar": calendar.as_json()} if calendar else {})
    if target is None:
        print(json.dumps(dated)) if as_json else show_plan(present)
        if calendar and not as_json:
            print("", *calendar_lines(calendar), sep="\n")
        return
    improve = planning.improve_by_the_calendar if calendar and not bench_time else planning.improve
    better = improve(configuration, target, seconds, new_cylinders=not keep_cylinders)
    calendar = calendar_of(configuration, better.campaign)
    if out:
        planning.write_campaign(better, campaign, out)
    if as_json:
        proposed = better.as_json() | ({"calendar": calendar.as_json()} if calendar else {})
        print(json.dumps(dated | {"proposed": proposed}))
        return
    show_improvement(present, better, planning.target_place(target, present.campaign))
    if calendar:
        print(calendar_in_words(calendar))
    print(f"\nWrote {out}" if out else "\nTo write it, add --out FILE.")


def register(app: typer.Typer) -> None:
    app.command()(plan)
