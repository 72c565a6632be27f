"""virialab demo, init and run."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from virialab.config.configuration import Configuration

Seed = Annotated[int | None, typer.Option(min=0, max=2**63 - 1, help="Replaces sim.toml's seed.")]
Speed = Annotated[
    float | None,
    typer.Option(min=0.001, help="Simulated seconds a real second, to watch a simulated bench."),
]
Method = Annotated[str | None, typer.Option(help="The reduction: rigorous (the default) or classic.")]
Report = Annotated[bool, typer.Option(help="Write report.html.")]


def _run_and_show(
    configuration: "Configuration", out: Path, speed: float | None, method: str | None, report: bool
) -> None:
    from virialab.analysis.reduction import check_method
    from virialab.progress_bar import progress_bar
    from virialab.reprocessing import analyse_run
    from virialab.running import run_campaign
    from virialab.terminal import show_results

    check_method(method)
    with progress_bar() as observer:
        run_campaign(configuration, out, speed=speed, observers=[observer])
    show_results(analyse_run(out, method=method, report=report), source=out, out=out)


def demo(
    out: Annotated[Path | None, typer.Option(help="The new run folder; runs/demo-N if left out.")] = None,
    seed: Seed = None,
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
) -> None:
    """Run and analyse the whole N2O-argon campaign on the simulated bench."""
    from virialab.config.configuration import demo_configuration

    out = out or next(path for n in count(1) if not (path := Path("runs", f"demo-{n}")).exists())
    _run_and_show(demo_configuration().with_seed(seed), out, speed, method, report)


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write the demo's settings, and example tables, for editing."""
    from virialab.starter import write_starter_files

    for path in write_starter_files(folder):
        print(path)
    print(f"\nNext: virialab run {folder / 'campaign.toml'} --out {folder / 'run-1'}")


def run(
    campaign: Annotated[Path, typer.Argument(help="campaign.toml, or its folder.")],
    out: Annotated[Path, typer.Option(help="The new run folder.")],
    seed: Seed = None,
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
) -> None:
    """Run and analyse a campaign."""
    from virialab.config.configuration import load_configuration

    _run_and_show(load_configuration(campaign).with_seed(seed), out, speed, method, report)


def register(app: typer.Typer) -> None:
    for command in (demo, init, run):
        app.command()(command)
