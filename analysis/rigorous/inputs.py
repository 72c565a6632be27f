"""What a sample's fit is told: the bench's properties, and a value for any coefficient it cannot determine."""

import math

from virialab.analysis.physics.literature import literature_value
from virialab.analysis.rigorous.equations import TEMPERATURE
from virialab.analysis.rigorous.reference import Reference
from virialab.analysis.rigorous.uncertain import LITERATURE, Uncertain
from virialab.analysis.volume_ratio import density_ratio
from virialab.config.fields import Estimate
from virialab.records.study import Study

# Added to a coefficient's expected size, these say how far off that expectation could be.
_ALLOWANCES = {"B_eps": 10.0, "C_eps": 500.0, "B_p": 20.0, "C_p": 5000.0, "tail": 0.0}


def bench_inputs(study: Study, delta: Estimate) -> dict[str, Uncertain]:
    return {
        "dilation": Uncertain.stated(study.cells.dilation, "swelling"),
        "compressibility": Uncertain.stated(study.cells.compressibility, "shrinking"),
        "R_d": Uncertain.stated(density_ratio(delta), "delta"),
        "temperature_error": Uncertain.stated(Estimate(0.0, study.temperature.u), TEMPERATURE),
    }


def from_literature(study: Study, gas: str, name: str) -> Uncertain:
    return Uncertain.stated(literature_value(study, gas, name), LITERATURE, gas, name)


def plausible_range(reference: Reference, name: str) -> float:
    """A coefficient is fitted only if the readings narrow it to less than this."""
    return _ALLOWANCES[name] + abs(reference.coefficients.get(name, 1.0))


def expected_coefficients(study: Study, sample: str, reference: Reference) -> dict[str, Uncertain]:
    expected = {
        name: Uncertain.stated(
            Estimate(reference.coefficients[name], plausible_range(reference, name)),
            LITERATURE,
            sample,
            name,
            "",
        )
        for name in ("B_eps", "C_eps", "B_p", "C_p")
    }
    # The reference equations were not fitted for their fourth virial coefficients: allow for 100 % error.
    expected["tail"] = Uncertain.stated(Estimate(1.0, 1.0), "higher terms")
    expected |= {"D_eps": Uncertain(0.0), "D_p": Uncertain(0.0)}
    if gas := study.pure_gas(sample):
        return expected | {name: from_literature(study, gas, name) for name in ("A_eps", "B_eps", "B_p")}
    first, second = (literature_value(study, each, "A_eps").value for each in study.gases)
    anywhere_between = Estimate((first + second) / 2, abs(second - first) / math.sqrt(12))
    return expected | {"A_eps": Uncertain.stated(anywhere_between, LITERATURE, sample, "A_eps", "")}
