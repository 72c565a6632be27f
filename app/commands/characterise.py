"""virialab characterise."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from virialab.commands.campaign import Report, Seed, Speed
from virialab.commands.reprocess import (
    CalibrationFiles,
    DecisionsFile,
    ThermometerFile,
    correction_files,
)
from virialab.core.errors import VirialabError
from virialab.core.system import as_argument

if TYPE_CHECKING:
    from virialab.config.configuration import Configuration


def _measure(
    configuration: "Configuration", run: Path, seed: int | None, speed: float | None, report: bool
) -> None:
    from virialab.measuring.running import run_campaign, seeded
    from virialab.measuring.status import run_status
    from virialab.records.log.ending import SafeState
    from virialab.records.log.file import LOG_NAME
    from virialab.terminal.progress_bar import progress_bar
    from virialab.terminal.screen import unblocked_output, wait_until_shown

    configuration, out = seeded(configuration, seed), run.parent
    with unblocked_output():
        try:
            with progress_bar(run) as observer:
                run_campaign(configuration, run, speed=speed, observers=[observer], certificate=report)
        except VirialabError as error:
            if (run / LOG_NAME).exists():
                advice = (
                    f"Once `virialab resume {as_argument(run)}` has finished it: "
                    f"virialab characterise {as_argument(run)} --out {as_argument(out)}"
                )
                error.args = (f"{error}\nThe finished steps are kept. {advice}",)
            raise
        ending = run_status(run)
        print(SafeState(ending["safe"], ending["holds_gas"]))
    wait_until_shown(None)


def characterise(
    sources: Annotated[
        list[Path],
        typer.Argument(
            help="Runs or studies with pure helium; or a campaign.toml, to measure it on that bench."
        ),
    ],
    out: Annotated[Path, typer.Option(help="The folder for cells.json and report.html.")],
    argon: Annotated[
        bool, typer.Option("--argon", help="On a bench, measure argon too, which gives the scale of A_eps.")
    ] = False,
    calibration: CalibrationFiles = None,
    seed: Seed = None,
    speed: Speed = None,
    report: Report = True,
    decisions: DecisionsFile = None,
    thermometer: ThermometerFile = None,
    cells: Annotated[Path | None, typer.Option(hidden=True)] = None,  # so that it is refused with the reason
) -> None:
    """Measure how the cells swell and the capacitors shrink, with helium."""
    from virialab.measuring import characterising
    from virialab.records.corrections import Corrections
    from virialab.terminal.cells import show_cells

    if not any(map(characterising.campaign_behind, sources)):
        for flag in (flag for flag, given in (("--seed", seed), ("--speed", speed)) if given is not None):
            print(f"{flag}: is not used, since the readings are taken already.", file=sys.stderr)
    measure = partial(_measure, seed=seed, speed=speed, report=report)
    found = characterising.characterise_with(
        measure,
        sources,
        out,
        argon=argon,
        report=report,
        corrections=Corrections.of(**correction_files(calibration, decisions, cells, thermometer)),
    )
    show_cells(found, out, report=report)


def register(app: typer.Typer) -> None:
    app.command()(characterise)
