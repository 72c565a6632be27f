"""Each sample's whole fitted model, from which a state can be worked out without the readings."""

from collections.abc import Iterator, Mapping

from virialab.analysis.fitted_gas import COEFFICIENTS, VIRIAL, FittedGas
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.laws import coefficients_at
from virialab.analysis.rigorous.study.temperatures import at_its_temperature
from virialab.analysis.uncertain import Uncertain


def _with_pressure_terms(fit: SampleFit, numbers: dict[str, Uncertain]) -> dict[str, Uncertain]:
    """Return the numbers with Z as the fit took it."""
    reference, isotherms = fit.reference, fit.solution.equations.get(ISOTHERMS)
    if isotherms and "at_density" in isotherms.readings.values:
        exact = {name: Uncertain(reference.coefficients.get(name, 0.0)) for name in VIRIAL}
        return numbers | exact | {"tail": Uncertain(1.0)}
    if reference.equation_x is not None:
        return numbers
    # With no equation, the tail is only a size that D_p could have.
    size = max(abs(float(reference.tail(kind, 0.0))) for kind in fit.solution.equations)
    return numbers | {"D_p": numbers["D_p"] + numbers["tail"] * Uncertain(size), "tail": Uncertain(0.0)}


def _densities(fit: SampleFit) -> dict[str, float]:
    """Return by kind the highest density of its readings."""
    a_eps, highest = (fit.inputs | fit.fitted)["A_eps"].value, {}
    for kind, equations in fit.solution.equations.items():
        readings = equations.readings
        if "at_density" in readings.values:
            highest[kind] = float(readings.values["at_density"].max())
        elif readings.densities:
            highest[kind] = float(readings.densities(a_eps).max())
    return highest


def whole_models(whole: StudyFit, laws: Mapping[str, SampleFit]) -> Iterator[FittedGas]:
    """Yield the model of each sample of one temperature. A sample of isotherms alone takes its law, if it has one."""
    kelvin = whole.study.temperature.value
    for sample, results in whole.samples.items():
        fit = whole.fits[sample]
        numbers = {
            name: at_its_temperature(n, whole) for name, n in (fit.inputs | fit.fitted | results).items()
        }
        if sample in laws and list(fit.solution.equations) == [ISOTHERMS]:
            by_law = coefficients_at(laws[sample], kelvin)
            numbers |= {
                name: by_law[name] for name in COEFFICIENTS if name in by_law and name != "scale_excess"
            }
        numbers, densities = _with_pressure_terms(fit, numbers), _densities(fit)
        yield FittedGas(
            sample,
            kelvin,
            {name: numbers[name] for name in (*COEFFICIENTS, "x") if name in numbers},
            fit.reference.equation_x,
            max(densities.values()),
            max((density for kind, density in densities.items() if MODELS[kind].pressures), default=0.0),
        )
