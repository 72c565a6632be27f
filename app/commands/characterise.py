"""virialab characterise."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import Report, Seed, Speed
from virialab.commands.reprocess import CalibrationFile
from virialab.core.errors import InputError, VirialabError


def _measure(
    campaign: Path, out: Path, argon: bool, seed: int | None, speed: float | None, report: bool
) -> Path:
    from virialab.characterising import RUN_NAME, reference_configuration
    from virialab.config.configuration import load_configuration
    from virialab.records.log.ending import SafeState
    from virialab.records.log.file import LOG_NAME
    from virialab.running import run_campaign
    from virialab.status import run_status
    from virialab.terminal.progress_bar import progress_bar
    from virialab.terminal.screen import unblocked_output, wait_until_shown

    configuration = reference_configuration(load_configuration(campaign), argon=argon).with_seed(seed)
    run = out / RUN_NAME
    with unblocked_output():
        try:
            with progress_bar(run) as observer:
                run_campaign(configuration, run, speed=speed, observers=[observer], certificate=report)
        except VirialabError as error:
            if (run / LOG_NAME).exists():
                advice = (
                    f"Once `virialab resume {run}` has finished it: virialab characterise {run} --out {out}"
                )
                error.args = (f"{error}\nThe finished steps are kept. {advice}",)
            raise
        ending = run_status(run)
        print(SafeState(ending["safe"], ending["holds_gas"]))
    wait_until_shown(None)
    return run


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
    calibration: CalibrationFile = None,
    seed: Seed = None,
    speed: Speed = None,
    report: Report = True,
) -> None:
    """Measure how the cells swell and the capacitors shrink, with helium."""
    from virialab import characterising
    from virialab.terminal.cells import show_cells

    characterising.check_cells_folder(out)
    campaigns = {source: path for source in sources if (path := characterising.campaign_behind(source))}
    if len(campaigns) > 1:
        raise InputError("give one campaign.toml at most; the cells are those of one bench")
    for source, campaign in campaigns.items():
        run = _measure(campaign, out, argon, seed, speed, report)
        sources = [run if each == source else each for each in sources]
    found = characterising.characterise(
        sources, out, argon=argon and not campaigns, report=report, calibration=calibration
    )
    show_cells(found, out, report=report)


def register(app: typer.Typer) -> None:
    app.command()(characterise)
