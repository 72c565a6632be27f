"""virialab demo, init, check, run, resume, extend and empty."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from virialab.core.system import as_argument

Outcome = TypeVar("Outcome")
CampaignFile = Annotated[Path, typer.Argument(help="campaign.toml, or its folder.")]
Seed = Annotated[int | None, typer.Option(min=0, max=2**63 - 1, help="Replaces sim.toml's seed.")]
Speed = Annotated[
    float | None,
    typer.Option(min=0.001, help="Simulated seconds a real second, to watch a simulated bench."),
]
Method = Annotated[str | None, typer.Option(help="The reduction: rigorous (the default) or classic.")]
Report = Annotated[bool, typer.Option(help="Write report.html, and a calibration's certificate.html.")]
OtherBench = Annotated[Path | None, typer.Option(help="A bench.toml to use from here on.")]
NoTerminal = Annotated[
    bool, typer.Option("--no-terminal", help="Outlive the terminal, and take answers from `virialab answer`.")
]


def _without_terminal(measure: Callable[..., Outcome], no_terminal: bool) -> Callable[..., Outcome]:
    """Have prompts answered from elsewhere. `cli.main` has seen to it that the process outlives its terminal."""
    from virialab.terminal.operator import RemoteOperator

    return partial(measure, operator=RemoteOperator()) if no_terminal else measure


def _analyse_and_show(run: Path, method: str | None, report: bool) -> None:
    from virialab.core.errors import VirialabError
    from virialab.records.calibration import CALIBRATION_NAME, read_calibration
    from virialab.records.log.file import LogReader
    from virialab.reducing.reprocessing import analyse_run
    from virialab.terminal.results import show_results
    from virialab.terminal.screen import say

    header = LogReader(run).read_header()
    if header["plan"] and header["configuration"]["campaign"]["samples"]:
        try:
            results = analyse_run(run, method=method, report=report)
        except Exception as error:
            if not report:
                raise
            # If it was the reduction that failed, and not a plot, this fails too.
            show_results(analyse_run(run, method=method, report=False), source=run, out=run, report=False)
            raise VirialabError(
                f"The run is finished, but its report was not written ({error}). "
                f"`virialab resume {as_argument(run)}` tries again."
            ) from error
        show_results(results, source=run, out=run, report=report)
        return
    if method:
        say(f"--method: is not used, since {run} measures no sample.")
    if (run / CALIBRATION_NAME).exists():
        from virialab.terminal.calibration import show_calibration

        show_calibration(read_calibration(run / CALIBRATION_NAME), run)


def _measure_and_show(measure: Callable[..., None], run: Path, method: str | None, report: bool) -> None:
    from virialab.analysis.reduction import check_method
    from virialab.core.errors import InputError, VirialabError
    from virialab.measuring.status import run_status, ways_on
    from virialab.records.log.ending import SafeState
    from virialab.records.log.file import has_begun
    from virialab.terminal.progress_bar import progress_bar
    from virialab.terminal.screen import unblocked_output, wait_until_shown

    check_method(method)
    with unblocked_output():
        try:
            with progress_bar(run) as observer:
                measure(observers=[observer], certificate=report)
        except VirialabError as error:
            if not isinstance(error, InputError) and has_begun(run):
                error.args = (f"{error}\nThe finished steps are kept. {ways_on(run_status(run), run)}",)
            raise
        try:
            _analyse_and_show(run, method, report)
        finally:
            ending = run_status(run)
            print(SafeState(ending["safe"], ending["holds_gas"]))
    wait_until_shown(None)  # all is on disk, so a pager may take its time


def demo(
    out: Annotated[Path | None, typer.Option(help="The new run folder; runs/demo-N if left out.")] = None,
    seed: Seed = None,
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
) -> None:
    """Run and analyse the whole N2O-argon campaign on the simulated bench."""
    from virialab.config.configuration import demo_configuration
    from virialab.measuring.running import run_campaign

    out = out or next(path for n in count(1) if not (path := Path("runs", f"demo-{n}")).exists())
    configuration = demo_configuration().with_seed(seed)
    _measure_and_show(partial(run_campaign, configuration, out, speed=speed), out, method, report)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    gas: Annotated[
        list[str] | None, typer.Option(help="The gas to measure. Give it twice for a mixture.")
    ] = None,
    temperature: Annotated[
        list[str] | None, typer.Option(help='Such as "25 degC". Give it again for each further one.')
    ] = None,
    tables: Annotated[
        bool, typer.Option("--tables", help="For readings taken already: a study.toml and empty tables.")
    ] = False,
    calibration: Annotated[
        bool, typer.Option("--calibration", help="For calibrating gauges: a bench, and a job for a table.")
    ] = False,
) -> None:
    """Write settings to edit: for your own gas, or with no option, the demo's and the 1980 tables."""
    if calibration:
        from virialab.calibrating.starter_files import write_calibration_files
        from virialab.core.errors import InputError

        if gas or temperature or tables:
            raise InputError("--calibration: measures no gas, so it goes with no other option")
        print(*write_calibration_files(folder), sep="\n")
        print(f"\nFrom a table: virialab calibrate {folder / 'job.toml'}")
        print(f"On the bench: virialab calibrate {folder} --out {folder / 'certificates' / 'bench'}")
        return
    from virialab.measuring.starter_files import write_starter_files

    print(*write_starter_files(folder, gases=gas or (), temperature=temperature, tables=tables), sep="\n")
    if tables:
        print(
            f"\nFill in the tables. Then: virialab reprocess {as_argument(folder)} "
            f"--out {as_argument(folder / 'results')}"
        )
        return
    if gas:
        from virialab.config.configuration import load_configuration
        from virialab.core.errors import InputError

        try:
            load_configuration(folder)
        except InputError as error:
            print(f"\nOne thing is left to do. {error}")
    print(
        f"\nNext: virialab run {as_argument(folder / 'campaign.toml')} --out {as_argument(folder / 'run-1')}"
    )


def run(
    campaign: CampaignFile,
    out: Annotated[Path, typer.Option(help="The new run folder.")],
    seed: Seed = None,
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
    no_terminal: NoTerminal = False,
) -> None:
    """Run and analyse a campaign."""
    from virialab.config.configuration import load_configuration
    from virialab.measuring.running import run_campaign, seeded

    configuration = seeded(load_configuration(campaign), seed)
    measure = _without_terminal(partial(run_campaign, configuration, out, speed=speed), no_terminal)
    _measure_and_show(measure, out, method, report)


def check(
    campaign: CampaignFile,
    notify: Annotated[
        bool, typer.Option("--notify", help="Send a test message to each address in bench.toml.")
    ] = False,
) -> None:
    """Rehearse a campaign on the simulator, identify the instruments and estimate the duration. Moves nothing."""
    from virialab.config.configuration import load_configuration
    from virialab.core.errors import VirialabError
    from virialab.measuring.checking import check_campaign
    from virialab.terminal.readiness import show_readiness

    configuration = load_configuration(campaign)
    ready = check_campaign(configuration, notify=notify)
    show_readiness(ready, configuration.bench)
    if failed := [name for name, is_sent in ready.services.items() if is_sent is False]:
        raise VirialabError(f"The test message did not reach {', '.join(failed)}.")


def resume(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    bench: OtherBench = None,
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
    no_terminal: NoTerminal = False,
) -> None:
    """Continue an interrupted run, analyse it, and write any output that is missing."""
    from virialab.config.configuration import load_bench
    from virialab.measuring.running import resume_campaign
    from virialab.records.log.progress import read_progress
    from virialab.terminal.screen import unblocking

    replacement = load_bench(bench) if bench else None
    if read_progress(run).finished:
        print(f"{run} was finished already, so only its outputs are written.", file=unblocking(sys.stdout))
    measure = _without_terminal(partial(resume_campaign, run, bench=replacement, speed=speed), no_terminal)
    _measure_and_show(measure, run, method, report)


def extend(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    campaign: Annotated[
        Path, typer.Argument(help="The run's campaign.toml with more in it, or one of further samples.")
    ],
    speed: Speed = None,
    method: Method = None,
    report: Report = True,
    no_terminal: NoTerminal = False,
    bench: OtherBench = None,
) -> None:
    """Add samples, repeats or temperatures to a run, finished or not; measure them and analyse the whole."""
    from virialab.config.configuration import load_bench
    from virialab.measuring.extending import extend_campaign
    from virialab.procedures.step import Step
    from virialab.terminal.screen import unblocking

    def announce(steps: list[Step]) -> None:
        names = ", ".join(step.id for step in steps)
        print(
            f"Adding {len(steps)} steps, under the run's calibration: {names}.",
            file=unblocking(sys.stdout),
        )

    replacement = load_bench(bench) if bench else None
    measure = partial(extend_campaign, run, campaign, bench=replacement, speed=speed, on_steps=announce)
    _measure_and_show(_without_terminal(measure, no_terminal), run, method, report)


def empty(
    source: Annotated[
        Path, typer.Argument(metavar="RUN", help="The run's folder; or with --out, a campaign.toml.")
    ],
    out: Annotated[Path | None, typer.Option(help="A new folder for the log, if there is no run.")] = None,
    bench: OtherBench = None,
    speed: Speed = None,
    no_terminal: NoTerminal = False,
) -> None:
    """Prove the valves, let off and pump out every volume, and shut all. Measures nothing."""
    from virialab.config.configuration import load_bench
    from virialab.measuring import emptying
    from virialab.measuring.status import run_status, ways_on
    from virialab.terminal.progress_bar import progress_bar
    from virialab.terminal.screen import unblocked_output, wait_until_shown

    run, replacement = out or source, load_bench(bench) if bench else None
    work = partial(emptying.empty, source, out, bench=replacement, speed=speed)
    with unblocked_output():
        with progress_bar(run) as observer:
            left = _without_terminal(work, no_terminal)(observers=[observer])
        print(f"The bench is empty. {left}\n{ways_on(run_status(run), run)}".rstrip())
    wait_until_shown(None)


def register(app: typer.Typer) -> None:
    for command in (demo, init, check, run, resume, extend, empty):
        app.command()(command)
