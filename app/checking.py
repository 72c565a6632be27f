"""Trying a campaign's files and instruments without moving anything."""

from dataclasses import dataclass

from virialab.config.configuration import Configuration
from virialab.console_operator import ConsoleOperator
from virialab.locks import hold_bench
from virialab.procedures.calibration_checks import check_gauge_identity
from virialab.procedures.recorder import Recorder
from virialab.procedures.rehearsal import rehearse
from virialab.procedures.schedule import Step, schedule
from virialab.procedures.stopping import StopRequest
from virialab.wiring import connect, environment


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
