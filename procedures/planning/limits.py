"""What the search for a design may propose. Its result is still rehearsed, as every campaign is."""

from collections.abc import Iterator

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.plumbing import Valve
from virialab.core.clock import SimulatedClock
from virialab.core.errors import GuardRefusal, InputError
from virialab.core.units import BAR, in_bar
from virialab.procedures.fill import require_within_reach
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard


def highest_density(campaign: Campaign, sample: Sample, bench: Bench) -> float:
    """The densest expansion of `sample` that this bench can fill, in mol/m³."""
    gas = SampleGas(campaign, sample, bench.limits, bench.plumbing.room_limit)
    if Valve.COMPRESSOR in bench.plumbing.valves:
        return gas.highest_density
    return min(gas.highest_density, gas.expected.density(gas.supply_pressure))


def density_problem(gas: SampleGas, density: float, cell_rating: float) -> str | None:
    """Why `density` cannot be reached safely, if it cannot."""
    if density > gas.highest_density:
        return f"is too high for {gas.limited_by}; stay below {gas.highest_density / 1e3:.3g} mol/L"
    if gas.pressure_bound(density) > cell_rating:
        return f"could take the cells past their rating of {in_bar(cell_rating)}"
    if gas.expected.pressure(density) < BAR:
        return "is less than the regulator can deliver"
    return None


def sample_problems(campaign: Campaign, bench: Bench) -> Iterator[str]:
    """Each as "key: cause"."""
    guard = Guard(bench.limits, SimulatedClock(), frozenset(), bench.plumbing)
    for number, sample in enumerate(campaign.samples, 1):
        try:
            gas = SampleGas(campaign, sample, bench.limits, bench.plumbing.room_limit)
        except ValueError as error:
            yield f"temperature: {error}"
            return
        uses = {"isotherm.highest": campaign.isotherm.highest} if sample.isotherms else {}
        ratios = campaign.volume_ratio
        if ratios.runs and sample.name == (ratios.sample or campaign.samples[0].name):
            uses["volume_ratio.pressure"] = ratios.pressure
        for key, pressure in uses.items():
            try:
                require_within_reach(guard, gas, pressure)
            except (GuardRefusal, InputError) as error:
                yield f"{key}: {error}"
        for index, density in enumerate(sample.densities, 1):
            if problem := density_problem(gas, density, bench.limits.cells):
                yield f"samples[{number}].densities[{index}]: {density / 1e3:g} mol/L of {sample.name} {problem}"
