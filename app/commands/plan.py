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
        str | None, typer.Option(help='The bench time to spend, such as "10 day"; by default, the same.')
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The new campaign.toml to write the proposal to.")] = None,
    keep_cylinders: Annotated[
        bool, typer.Option("--keep-cylinders", help="Choose only among the campaign's own samples.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    cells: CellsFile = None,
) -> None:
    """Predict a campaign's duration and uncertainties, or propose a better one."""
    import json

    from virialab import planning
    from virialab.config.configuration import load_configuration
    from virialab.config.measured_cells import read_cells
    from virialab.core.units import parse_quantity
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
    if target is None:
        print(json.dumps(present.as_json())) if as_json else show_plan(present)
        return
    better = planning.improve(configuration, target, seconds, new_cylinders=not keep_cylinders)
    if out:
        planning.write_campaign(better, campaign, out)
    if as_json:
        print(json.dumps(present.as_json() | {"proposed": better.as_json()}))
        return
    show_improvement(present, better, planning.target_place(target, present.campaign))
    print(f"\nWrote {out}" if out else "\nTo write it, add --out FILE.")


def register(app: typer.Typer) -> None:
    app.command()(plan)
