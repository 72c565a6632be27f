"""A campaign held against the bench's limits before anything moves."""

from collections.abc import Iterator

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.core.errors import InputError
from virialab.core.units import BAR, in_bar
from virialab.procedures.planning.calibration_checks import calibration_problems
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import VENTED

# The guard's margins, and the error of a regulator set by hand.
GAUGE_HEADROOM = 1.045
DENSITY_HEADROOM = 1.01


def density_problem(gas: SampleGas, density: float, cell_rating: float) -> str | None:
    """Why `density` cannot be reached safely, if it cannot."""
    if density * DENSITY_HEADROOM > gas.density_limit:
        return f"is too near saturation; stay below {gas.density_limit / DENSITY_HEADROOM / 1e3:.3g} mol/L"
    if gas.pressure_bound(density * DENSITY_HEADROOM) > cell_rating:
        return f"could take the cells past their rating of {in_bar(cell_rating)}"
    if gas.expected.pressure(density) < BAR:
        return "is less than the regulator can deliver"
    return None


def sample_problems(campaign: Campaign, bench: Bench) -> Iterator[str]:
    for number, sample in enumerate(campaign.samples, 1):
        try:
            gas = SampleGas(campaign, sample, bench.limits)
        except ValueError as error:
            yield f"temperature: {error}"
            return
        uses = {"isotherm.highest": campaign.isotherm.highest} if sample.isotherms else {}
        if campaign.volume_ratio.runs and sample.name == (
            campaign.volume_ratio.sample or campaign.samples[0].name
        ):
            uses["volume_ratio.pressure"] = campaign.volume_ratio.pressure
        for key, pressure in uses.items():
            if pressure * GAUGE_HEADROOM > bench.limits.gauge:
                most = in_bar(bench.limits.gauge / GAUGE_HEADROOM)
                yield f"{key}: {in_bar(pressure)} is too near the gauge's rating; stay below {most}"
            elif pressure > gas.supply_pressure:
                yield (
                    f"{key}: {in_bar(pressure)} is more than the {in_bar(gas.supply_pressure)} that the "
                    f"supply_pressure or the saturation of {sample.name} allows"
                )
        for index, density in enumerate(sample.densities, 1):
            if problem := density_problem(gas, density, bench.limits.cells):
                yield f"samples[{number}].densities[{index}]: {density / 1e3:g} mol/L of {sample.name} {problem}"


def rehearse(campaign: Campaign, bench: Bench) -> None:
    """Raises InputError, listing every request that the guard would refuse."""
    limits, problems = bench.limits, list[str]()
    if limits.coldest_bath <= campaign.temperature <= limits.hottest_bath:
        problems += sample_problems(campaign, bench)
    else:
        problems.append(
            f"temperature: the bath's range is {limits.coldest_bath:g} to {limits.hottest_bath:g} K"
        )
    if campaign.isotherm.lowest < VENTED:
        problems.append(f"isotherm.lowest: the vent cannot bleed below {in_bar(VENTED)}")
    problems += calibration_problems(campaign, bench)
    lines = [f"campaign.toml: {problem}" for problem in dict.fromkeys(problems)]
    if limits.pump < VENTED:
        lines.append(f"bench.toml: limits.pump: the pump must bear a vented line, {in_bar(VENTED)}")
    if lines:
        raise InputError("\n".join(lines))
