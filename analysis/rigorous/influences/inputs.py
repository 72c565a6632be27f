"""What a sample's fit is told: the bench's properties, and a value for any coefficient it cannot determine."""

import math

from virialab.analysis.physics.literature import literature_value
from virialab.analysis.physics.temperature_scale import thermodynamic_excess
from virialab.analysis.rigorous.influences.cylinders import cylinder_inputs
from virialab.analysis.rigorous.influences.effects import apparatus_inputs
from virialab.analysis.rigorous.influences.random_errors import TEMPERATURE
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.uncertain import LITERATURE, Uncertain
from virialab.analysis.volume_ratio import density_ratio
from virialab.config.fields import Estimate
from virialab.records.study import Study

# The line in a budget for terms that are only as large as some gas's could be.
UNKNOWN_GAS = "unknown terms"
HIGHER_TERMS, TEMPERATURE_SCALE = "higher terms", "temperature scale"
# Added to a coefficient's expected size, these say how far off that expectation could be.
_ALLOWANCES = {"B_eps": 10.0, "C_eps": 500.0, "B_p": 20.0, "C_p": 5000.0, "tail": 0.0}


def scale_excess(study: Study) -> Estimate:
    """Return the thermodynamic temperature less the study's own."""
    is_t90 = study.temperature_scale == "ITS-90"
    return thermodynamic_excess(study.temperature.value) if is_t90 else Estimate(0.0)


def bench_inputs(study: Study, delta: Estimate) -> dict[str, Uncertain]:
    return {
        **apparatus_inputs(study.cells, study.vacuum),
        "delta": Uncertain(delta.value),  # its uncertainty acts through R_d
        "R_d": Uncertain.stated(density_ratio(delta), "delta"),
        "temperature_error": Uncertain.stated(Estimate(0.0, study.temperature.u), TEMPERATURE),
        "scale_excess": Uncertain.stated(scale_excess(study), TEMPERATURE_SCALE),
    }


def from_literature(study: Study, gas: str, name: str) -> Uncertain | None:
    """None if the coefficient is neither shipped nor stated."""
    stated = literature_value(study, gas, name)
    return Uncertain.stated(stated, LITERATURE, gas, name) if stated else None


def plausible_range(reference: Reference, name: str) -> float:
    """A coefficient is fitted only if the readings narrow it to less than this."""
    return reference.unknown.get(name) or _ALLOWANCES[name] + abs(reference.coefficients.get(name, 1.0))


def expected_coefficients(study: Study, sample: str, reference: Reference) -> dict[str, Uncertain]:
    def plausible(name: str) -> Uncertain:
        estimate = Estimate(reference.coefficients.get(name, 0.0), plausible_range(reference, name))
        return Uncertain.stated(
            estimate, UNKNOWN_GAS if name in reference.unknown else LITERATURE, sample, name, ""
        )

    expected = {name: plausible(name) for name in ("B_eps", "C_eps", "B_p", "C_p")}
    # The reference equations were not fitted for their fourth virial coefficients: allow for 100 % error.
    expected["tail"] = Uncertain.stated(Estimate(1.0, 1.0), HIGHER_TERMS)
    expected |= {"D_eps": Uncertain(0.0), "D_p": Uncertain(0.0)}
    expected |= {name: plausible(name) for name in reference.unknown}
    gas, rough = study.pure_gas(sample), reference.coefficients["A_eps"]
    a_eps = Estimate(rough, rough)
    ends = [found.value for each in study.gases if (found := literature_value(study, each, "A_eps"))]
    if not gas and len(ends) == 2:
        a_eps = Estimate(sum(ends) / 2, abs(ends[1] - ends[0]) / math.sqrt(12))
    expected["A_eps"] = Uncertain.stated(a_eps, LITERATURE, sample, "A_eps", "")
    for name in ("A_eps", "B_eps", "B_p"):
        if gas and (stated := from_literature(study, gas, name)):
            expected[name] = stated
    return expected | cylinder_inputs(study, sample, reference)
