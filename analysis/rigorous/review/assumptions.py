"""What the results rest on besides the readings: each input's origin, and the assumption that limits each result."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from virialab.analysis.gauge_correction import UNCALIBRATED_ERRORS
from virialab.analysis.quadrupole import MOLECULES
from virialab.analysis.results import LimitNote, Place, Quantity
from virialab.analysis.rigorous.influences import effects
from virialab.analysis.rigorous.influences.cylinders import (
    FOURTH_TERM,
    IMPURITIES,
    cylinder_of,
    impurities_of,
)
from virialab.analysis.rigorous.influences.drifts import DRIFTS, IMBALANCE, unmeasured
from virialab.analysis.rigorous.influences.effects import ASSUMED, MEASURED, STATED
from virialab.analysis.rigorous.influences.inputs import bench_inputs, scale_excess
from virialab.analysis.rigorous.influences.setups import GAUGE_CALIBRATION
from virialab.analysis.rigorous.measurement.tubes import ROOM
from virialab.analysis.rigorous.review.diagnostics import Section
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import LITERATURE, Uncertain
from virialab.analysis.volume_ratio import volume_delta
from virialab.config.fields import Estimate
from virialab.core.units import CM3, PICOFARAD
from virialab.records.study import Study

# By line in the budget: what it is, the inputs behind it, and how to measure it.
_ADVICE = {
    **{effect.source: (effect.what, [*effect.titles], effect.advice) for effect in effects.EFFECTS},
    **{drift.source: (drift.what, [drift.name], drift.advice) for drift in DRIFTS},
    "delta": ("the difference between the cells' volumes", ["delta"], "add R_d runs, under [volume_ratio]"),
    GAUGE_CALIBRATION.source: ("the gauge's accuracy", ["pressure_scale"], "calibrate the gauge"),
    IMPURITIES: (
        "the gas's purity",
        ["impurities"],
        "have the gas analysed, and list its impurities under [cylinders]",
    ),
    FOURTH_TERM: ("D_eps, the term beyond C_eps", ["D_eps"], "add expansions over a wider range of density"),
    LITERATURE: ("a value from the literature", [], "measure the pure gases too"),
    "B_ind": (
        "B_ind, the induction term of B_eps_12",
        ["B_ind"],
        "measure B_eps_12 at several temperatures, or state theory.B_ind",
    ),
    MOLECULES: (
        "the molecular constants",
        [],
        "take better ones from viscosity or B_p, and state them under [theory.molecules]",
    ),
}
# An assumption with less of a result's u than this adds under 2 % to it.
_WORTH_TELLING = 0.2


def _entry(number: Uncertain | Estimate, unit: str, origin: str, size: float = 1.0) -> Section:
    return {"value": float(number.value / size), "u": float(number.u / size), "unit": unit, "origin": origin}


def _origin(stated: object, measured: object = False) -> str:
    return MEASURED if measured else STATED if stated else ASSUMED


def _of_the_gauge(study: Study) -> Iterator[tuple[str, Section]]:
    if not (study.calibration and study.calibration.includes_reference):
        u = UNCALIBRATED_ERRORS[0] if study.uncalibrated_span else study.readings.u_pressure_scale
        yield (
            "pressure_scale",
            _entry(Estimate(1.0, u), "1", _origin(study.readings.is_stated("u_pressure_scale"))),
        )


def apparatus_assumptions(study: Study) -> dict[str, Section]:
    """Each property of the study's own apparatus as the fit takes it, by its key in the settings."""
    cells, vacuum, delta = study.cells, study.vacuum, volume_delta(study)
    inputs = bench_inputs(study, delta)
    sides = study.isotherms or study.expansions
    c0 = sides[0].c0 if sides else 100 * PICOFARAD
    stray = inputs["stray_capacitance"] + inputs["stray_share"] * Uncertain(c0)
    u_volume = 0.0 if cells.is_stated("volume") else effects.U_VOLUME * cells.volume

    def of_cells(
        key: str, number: Uncertain | Estimate, unit: str, size: float = 1.0, measured: object = False
    ) -> Section:
        return {key: _entry(number, unit, _origin(cells.is_stated(key), measured), size)}

    def of_vacuum(key: str, measured: bool = False) -> Section:
        return {key: _entry(inputs[key], "Pa", _origin(vacuum.is_stated(key), measured))}

    return {
        **of_cells(
            "dilation",
            cells.dilation,
            "1/Pa",
            measured=cells.measured and cells.measured.dilation.origin == MEASURED,
        ),
        **of_cells("compressibility", cells.compressibility, "1/Pa", measured=cells.measured),
        **(of_cells("compressibility_B", cells.compressibility_B, "1/Pa") if cells.compressibility_B else {}),
        **of_cells("delta", delta, "1", measured=delta != cells.delta),
        **of_cells("stray_capacitance", stray, "pF", PICOFARAD, effects.scale_is_measured(cells)),
        **of_cells(
            "dead_volume", cells.dead_volume or Estimate(0.0, effects.U_DEAD_SHARE * cells.volume), "cm3", CM3
        ),
        **of_cells("dead_temperature", cells.dead_temperature or ROOM, "K"),
        **of_cells("volume", Estimate(cells.volume, u_volume), "cm3", CM3),
        **of_cells(
            "adsorption",
            cells.adsorption or Estimate(0.0, effects.U_ADSORPTION * cells.volume / CM3),
            "umol",
            1e-6,
        ),
        **{key: of_cells(key, inputs[key], unit)[key] for key, (*_, unit) in effects.AS_STATED.items()},
        **of_vacuum("between_stages", effects.residual_is_measured(vacuum)),
        **of_vacuum("at_zero"),
        **dict(_of_the_gauge(study)),
        "T_minus_T90": _entry(scale_excess(study), "K", _origin(study.temperature_scale != "ITS-90")),
    }


def _of_the_samples(whole: StudyFit) -> Iterator[tuple[str, Section]]:
    for sample, fit in whole.fits.items():
        cylinder = cylinder_of(whole.study, sample)
        if cylinder.x:
            yield f"{sample}.x", _entry(cylinder.x, "1", STATED)
        for gas, each in impurities_of(cylinder).items():
            share = Estimate(each.value, each.u)
            yield f"{sample}.impurities.{gas}", _entry(share, "1", _origin(gas in cylinder.impurities))
        freed = "D_eps" in fit.freed
        d_eps = (fit.fitted if freed else fit.inputs)["D_eps"]
        yield f"{sample}.D_eps", _entry(d_eps, "cm12/mol4", _origin(cylinder.D_eps, freed))


def _of_the_drifts(whole: StudyFit) -> Iterator[tuple[str, Section]]:
    """Yield each drift that some series did not measure, as the fit expects it there."""
    study = whole.study
    for drift in DRIFTS:
        if any(drift.name in fit.inputs for fit in whole.fits.values()):
            taken = Estimate(*unmeasured(drift, study.setup, (study.isotherms or study.expansions)[0].c0))
            stated = drift is not IMBALANCE and getattr(study.drifts, drift.name)
            yield drift.name, _entry(taken, drift.unit, _origin(stated), drift.size)


def list_assumptions(whole: StudyFit) -> dict[str, Section]:
    """The section `assumptions` of results.json. An input that one run has otherwise is named like "may/dilation"."""
    study = whole.study
    usual = apparatus_assumptions(study)
    found = usual | dict(_of_the_drifts(whole)) | dict(_of_the_samples(whole))
    for number, setup in enumerate(study.setups[1:], 1):
        own = apparatus_assumptions(
            study.under(setup, (each for each in study.series if each.setup == setup))
        )
        found |= {f"{setup.run or number}/{key}": each for key, each in own.items() if each != usual.get(key)}
    if whole.terms:
        found["B_ind"] = _entry(whole.b_ind, "cm6/mol2", _origin(study.theory.B_ind))
    return found


def _is_open(source: str, assumptions: Mapping[str, Section]) -> bool:
    """Whether this line of a budget rests on something that was assumed. The cells' figures are always estimates."""
    keys = _ADVICE[source][1]
    origins = {
        each["origin"] for name, each in assumptions.items() if {*name.split("/")[-1].split(".")} & {*keys}
    }
    if source in (effects.SWELLING, effects.SHRINKING):
        return origins != {MEASURED}
    return not keys or ASSUMED in origins


def list_limits(numbers: Mapping[Place, Quantity], assumptions: Mapping[str, Section]) -> list[Section]:
    """For each result, the assumption with the largest part in its u, and how to measure that."""
    open_sources, found = [source for source in _ADVICE if _is_open(source, assumptions)], []
    for place, number in numbers.items():
        budget = number.budget
        if source := next((source for source in budget if source in open_sources), None):
            what, _, advice = _ADVICE[source]
            share = round(budget[source] / number.u, 3)
            found.append(
                {"quantity": list(place), "source": source, "share": share, "what": what, "advice": advice}
            )
    return found


def limit_notes(study: Study, limits: list[Section]) -> Iterator[str]:
    """One sentence for each assumption that limits something."""
    limited: dict[str, dict[str, list[Section]]] = defaultdict(lambda: defaultdict(list))
    for each in limits:
        if each["share"] >= _WORTH_TELLING:
            limited[each["source"]][each["quantity"][-1]].append(each)
    for source, by_name in limited.items():
        names = []
        for name, entries in by_name.items():
            samples = [each["quantity"][-2] for each in entries if "samples" in each["quantity"][:-1]]
            names.append(
                name + f" ({', '.join(dict.fromkeys(samples))})" * (0 < len(samples) < len(study.samples))
            )
        most = max(each["share"] for entries in by_name.values() for each in entries)
        what, _, advice = _ADVICE[source]
        yield LimitNote(
            f"The assumption that most limits {', '.join(names)} is {what}. Alone it contributes as much as "
            f"{100 * most:.0f} % of u. To do better, {advice}."
        )
