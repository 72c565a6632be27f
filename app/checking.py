"""Trying a campaign's files and instruments without moving anything."""

from dataclasses import dataclass

from virialab.bench.locks import hold_bench
from virialab.bench.wiring import connect, environment
from virialab.config.configuration import Configuration
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.schedule import Step, schedule
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.planning.calibration_checks import check_gauge_identity
from virialab.procedures.planning.rehearsal import rehearse
from virialab.terminal.operator import ConsoleOperator


@dataclass(frozen=True)
class Readiness:
    identities: dict[str, str]
    # None where only the operator could say.
    open_valves: list[str] | None
    steps: list[Step]

    @property
    def seconds(self) -> float:
        return sum(step.seconds for step in self.steps)


def check_campaign(configuration: Configuration) -> Readiness:
    """Hold the campaign against the limits and identify each instrument. Raises what a run would."""
    rehearse(configuration.campaign, configuration.bench)
    with (
        hold_bench(configuration.bench),
        environment(configuration, ConsoleOperator(StopRequest())) as where,
        connect(configuration, where, Recorder(where.clock)) as link,
    ):
        check_gauge_identity(configuration.campaign.calibration, link.identities["gauge"])
        valves = link.instruments.valves
        opened = None if valves.manual else sorted(map(str, valves.open_valves()))
        return Readiness(link.identities, opened, schedule(configuration.campaign))
