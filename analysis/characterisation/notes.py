"""What the reader of a characterisation must be told."""

from collections.abc import Iterator, Mapping, Sequence

from virialab.analysis.rigorous.influences.cylinders import cylinder_of
from virialab.analysis.uncertain import Uncertain
from virialab.config.assumptions import CellProperties
from virialab.config.measured_cells import STIFFNESS_HOLDS, STIFFNESS_NOTE
from virialab.records.findings import Code, Finding
from virialab.records.study import Study


def _of_the_scale(scale: Uncertain | None, is_raw: bool) -> Iterator[str]:
    if scale is None:
        yield (
            "Helium alone cannot tell the shrinking from the scale of A_eps, so that scale is not measured. A stray "
            "capacitance beyond what is stated would pass for shrinking: add isotherms of argon to rule it out."
        )
    elif is_raw:
        yield (
            f"The gauge is not calibrated, so the scale is known to only {100 * scale.u:.2g} %. That goes into every "
            "A_eps reduced with these cells, even once the gauge is calibrated: characterise again then, with "
            "--calibration."
        )
    elif abs(scale.value - 1) > 3 * scale.u:
        yield (
            f"The bench reads every A_eps {1e6 * abs(scale.value - 1):.0f} ppm {'low' if scale.value < 1 else 'high'}. "
            "That is corrected as a stray capacitance would be. If the gauge or the thermometer is the cause, it "
            "holds only while they and their calibrations stay the same."
        )


def write_notes(found: Mapping[str, Uncertain], studies: Sequence[Study]) -> Iterator[str]:
    """`found` holds what was measured, and `studies` the readings of the reference gases."""
    if "dilation" not in found:
        yield "There is no expansion of helium, so the swelling is NOT measured."
    for name in ("compressibility", "dilation"):
        if name in found and found[name].u > (usual := getattr(CellProperties(), name).u):
            yield (
                f"The measured {name} is less precise than its default (u = {usual:.1e} /Pa), and would replace "
                "it. Improve on what limits it before you use these cells."
            )
    yield from _of_the_scale(found.get("A_eps_scale"), any(study.uncalibrated_span for study in studies))
    helium = [cylinder_of(study, s) for study in studies for s in study.samples if study.pure_gas(s) == "He"]
    if not all(each.impurities for each in helium):
        yield (
            "Nothing here checks the helium's purity, and none is stated. 10 ppm of air would pass for "
            "+0.04e-12 /Pa of compressibility, and 10 ppm of water for +0.9e-12."
        )
    kelvins = [study.temperature.value for study in studies]
    if max(kelvins) - min(kelvins) > STIFFNESS_HOLDS:
        yield f"One κ and λ are fitted from {min(kelvins):.0f} to {max(kelvins):.0f} K. {STIFFNESS_NOTE}"


def poor_fit(study: Study, chi2: float, dof: int, widening: float) -> Finding:
    """It stands at the study's first reading."""
    return Finding(
        *study.isotherms[0].points[0].source,
        f"No cells make the gases agree with their known coefficients (χ² = {chi2:.1f} on {dof} degrees of "
        f"freedom), so the uncertainties are widened {widening:.1f} times. Check that all readings are of the "
        "same cells, and the gases' purity, the gauge and the dead volume",
        code=Code.CELLS_POOR_FIT,
    )
