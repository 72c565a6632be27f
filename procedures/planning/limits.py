"""What the search for a design may propose. Its result is still rehearsed, as every campaign is."""

from collections.abc import Iterator
from dataclasses import replace

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import StepConditions, visits
from virialab.config.plumbing import Valve
from virialab.core.clock import SimulatedClock
from virialab.core.errors import GuardRefusal, InputError
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.sequencing.schedule import gas_steps


def highest_density(campaign: Campaign | StepConditions, sample: Sample, bench: Bench) -> float:
    """Return the densest expansion of `sample` that this bench can fill, in mol/m³."""
    gas = SampleGas(campaign, sample, bench.limits, bench.plumbing.room_limit)
    if Valve.COMPRESSOR in bench.plumbing.valves:
        return gas.highest_density
    return min(gas.highest_density, gas.expected.density(gas.supply_pressure))


def sample_problems(campaign: Campaign, bench: Bench) -> Iterator[str]:
    """Yield, as "key: cause", each fill of a campaign that the guard would refuse."""
    guard = Guard(bench.limits, SimulatedClock(), frozenset(), bench.plumbing)
    for visit in visits(campaign):
        for number, sample in visit.samples.items():
            try:
                gas = SampleGas(visit.conditions, sample, bench.limits, bench.plumbing.room_limit)
            except ValueError as error:
                yield f"{visit.temperature_key}: {error}"
                return
            steps = gas_steps(replace(visit, samples={number: sample}))
            for key, step in {step.key: step for step in steps}.items():
                try:
                    step.check_fill(guard, gas, bench)
                except (GuardRefusal, InputError) as error:
                    yield f"{key}: {error}"
