"""What a run knew of its bench, replayed from its log."""

from contextlib import suppress
from dataclasses import replace

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.config.loading import validate
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.core.units import CM3
from virialab.procedures.safety.evidence import Evidence
from virialab.records.log.kinds import Record
from virialab.records.log.progress import Progress


class ReplayedSession:
    """The settings and the evidence of the session that `progress` has just opened, kept up by its later records."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.campaign = validate(Campaign, progress.campaign, "log.jsonl: campaign")
        self.bench = validate(Bench, progress.bench, "log.jsonl: bench")
        self.evidence = Evidence(StepConditions.of(self.campaign), self.bench, SimulatedClock())
        self._logs_evidence = False

    @property
    def is_pumping_cells(self) -> bool:
        guard = self.evidence.guard
        return Valve.PUMP in guard.open and set(guard.plumbing.cells) <= set(guard.group(Volume.LINE))

    def apply(self, record: Record) -> None:
        evidence = self.evidence
        self._logs_evidence |= record["kind"] in ("conditions", "evidence")
        if not self._logs_evidence:
            with suppress(KeyError, ValueError):  # a sample that a program made up
                self._guess(record)
        match record["kind"]:
            case "conditions":
                evidence.follow(evidence.conditions.as_logged(record["temperature"], record["settings"]))
            case "evidence":
                evidence.replay(record)
            case "valves":
                evidence.valves_found(frozenset(map(Valve, record["open"])))
            case "valve":
                (evidence.valve_opening if record["open"] else evidence.valve_shut)(Valve(record["valve"]))

    def _guess(self, record: Record) -> None:
        """Infer the transitions that releases before 0.3 did not log."""
        evidence = self.evidence
        match record["kind"]:
            case "step" if (
                kelvin := self._progress.temperature
            ) and kelvin != evidence.conditions.temperature:
                evidence.follow(replace(evidence.conditions, temperature=kelvin))
                evidence.bath_moved()
            # A run shuts the pump off the cells only once it has seen them empty; a failure logs `valves`.
            case "valve" if record["valve"] == Valve.PUMP and not record["open"] and self.is_pumping_cells:
                evidence.emptied(evidence.guard.plumbing.cells)
            case "reading" if record.get("role") == "vacuum":
                evidence.vacuum_read({Volume(record["cell"]): record["value"]})
            case "prompt" if record["action"] == "connect_gas":
                evidence.cylinder_removed()
                evidence.gas_connected(
                    evidence.expected_gas(self.campaign.sample(record["details"]["sample"]))
                )
            case "note" if "identified_A_eps" in record and evidence.gas.connected:
                evidence.gas_identified(record["identified_A_eps"] * CM3)
