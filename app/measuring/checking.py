"""Trying a campaign's files and instruments without moving anything."""

from collections import Counter
from dataclasses import dataclass, field

from virialab.bench.locks import hold_bench
from virialab.bench.omissions import omissions, unused_keys
from virialab.bench.wiring import connect, environment, starting_time
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration
from virialab.measuring.rehearsing import rehearse
from virialab.notifying.messages import send_test_message
from virialab.notifying.services import services
from virialab.procedures.calibration_checks import check_gauge_identity
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.sequencing.calendar import Calendar, forecast, overruns
from virialab.procedures.sequencing.schedule import schedule
from virialab.procedures.step import Step
from virialab.terminal.operator import ConsoleOperator


@dataclass(frozen=True)
class Readiness:
    identities: dict[str, str]
    # Of those on relays; None where only the operator could say.
    open_valves: list[str] | None
    steps: list[Step]
    warnings: list[str] = field(default_factory=list)
    # By step, how often the operator is asked for each action. The start-up's step is "".
    tasks: dict[str, Counter[str]] = field(default_factory=dict)

    # Where the operator keeps hours: the calendar of a run started now.
    calendar: Calendar | None = None
    # By service of [notify], whether it took the test message; None where none was sent.
    services: dict[str, bool | None] = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        return sum(step.seconds for step in self.steps)


def calendar_of(configuration: Configuration, campaign: Campaign | None = None) -> Calendar | None:
    """Return the calendar of a run started now, of `campaign` if one is given. None without [operator] hours."""
    campaign = campaign or configuration.campaign
    return (
        forecast(campaign, configuration.bench, starting_time(configuration)) if campaign.operator else None
    )


def check_campaign(configuration: Configuration, *, notify: bool = False) -> Readiness:
    """Rehearse the campaign on the simulator, and identify each instrument. Raises what a run would.

    With `notify`, it sends a test message to each address of [notify].

    >>> ready = virialab.check_campaign(virialab.load_configuration("my-lab"))
    >>> print(len(ready.steps), "steps in", ready.seconds / 3600, "hours")
    """
    found: dict[str, bool | None] = dict.fromkeys(each.name for each in services(configuration.bench.notify))
    if notify:
        found |= send_test_message(configuration)
    rehearsal = rehearse(configuration.campaign, configuration.bench)
    with (
        hold_bench(configuration.bench),
        environment(configuration, ConsoleOperator(StopRequest())) as where,
        connect(configuration, where, Recorder(where.clock)) as link,
    ):
        check_gauge_identity(configuration.campaign.calibration, link.identities["gauge"])
        relays = link.instruments.valves.without_a_person()
        opened = sorted(map(str, relays.open_valves())) if relays else None
    steps, calendar = schedule(configuration.campaign), calendar_of(configuration)
    warnings = [*unused_keys(configuration), *omissions(configuration), *rehearsal.doubts]
    warnings += overruns(calendar, configuration.campaign)
    return Readiness(link.identities, opened, steps, warnings, rehearsal.tasks, calendar, found)
