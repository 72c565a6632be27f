"""certificate.xml: a calibration as PTB's Digital Calibration Certificate 3.3.0, with D-SI quantities."""

import base64
from collections.abc import Iterator
from xml.etree.ElementTree import Element, indent, tostring

import orjson

from virialab import __version__
from virialab.analysis.calibration.statements import PISTON, STANDARD
from virialab.analysis.calibration.verdict import decision_rule, verdict
from virialab.config.calibration import AS_FOUND, AS_LEFT
from virialab.records.calibration import CALIBRATION_NAME, Calibration
from virialab.records.calibration.dcc import (
    AFTER,
    NAMESPACES,
    UNSTATED,
    Stated,
    stated_numbers,
    stated_series,
    stated_tolerances,
    statuses,
    xml_text,
)

# The schema demands a country, and ISO 3166 leaves this code to its users.
_NO_COUNTRY = "ZZ"
_OF_POINTS = (
    "basic_referenceValue",
    "basic_measuredValue",
    "basic_measurementError",
    "virialab_curve",
    "virialab_inUse",
)
_OF_CURVE = ("virialab_scale", "virialab_coefficients", "virialab_covariance", "virialab_perCount")
_FORMULA = r"p = x + \sum_k c_k \, (x / \mathrm{scale})^k"


def _tag(name: str, *inside: Element | str, **attributes: str) -> Element:
    element = Element(name if ":" in name else f"dcc:{name}", attributes)
    for part in inside:
        if isinstance(part, str):
            element.text = xml_text(part) or UNSTATED
        else:
            element.append(part)
    return element


def _words(name: str, text: str) -> Element:
    return _tag(name, _tag("content", text, lang="en"))


def _named(tag: str, name: str, *inside: Element, **attributes: str) -> Element:
    return _tag(tag, _words("name", name), *inside, **attributes)


def _quantity(stated: Stated, kind: str) -> Element:
    def listed(name: str, numbers: list[float]) -> Element:
        return _tag(name, " ".join(repr(float(number)) for number in numbers))

    parts = [listed("si:valueXMLList", stated.values), _tag("si:unitXMLList", stated.unit)]
    if stated.expanded:
        expanded = _tag(
            "si:expandedMUXMLList",
            listed("si:valueExpandedMUXMLList", stated.expanded),
            _tag("si:coverageFactorXMLList", "2"),
            _tag("si:coverageProbabilityXMLList", "0.95"),
        )
        parts.append(_tag("si:measurementUncertaintyUnivariateXMLList", expanded))
    return _named("quantity", stated.name, _tag("si:realListXMLList", *parts), refType=kind)


def _contact(tag: str, name: str, address: str) -> Element:
    return _named(tag, name, _tag("location", _words("further", address)))


def _range(tag: str, state: Calibration) -> Element:
    numbers = stated_numbers(state)
    limits = (_quantity(numbers[kind], kind) for kind in ("basic_validityRangeMin", "basic_validityRangeMax"))
    declaration = _words("declaration", f"Of {state.mode} pressure.")
    return _named(tag, "Range", declaration, _tag("data", *limits), refType="basic_validityRange")


def _conformity(tag: str, state: Calibration, *, is_in_use: bool = True) -> Iterator[Element]:
    if tolerances := [_quantity(stated, kind) for kind, stated in stated_tolerances(state).items()]:
        yield _named(
            tag,
            "Conformity",
            _words("declaration", f"{verdict(state, is_in_use=is_in_use)} {decision_rule(state)}"),
            _tag("conformity", "pass" if state.passed else "fail"),
            _tag("data", *tolerances),
            refType="basic_conformity",
        )


def _statements(calibration: Calibration) -> Iterator[Element]:
    def said(name: str, text: str, *more: Element, **attributes: str) -> Element:
        return _named("statement", name, _words("declaration", text), *more, **attributes)

    if calibration.simulated:
        yield said("Simulated", "These readings come from a model of the bench, and certify no real gauge.")
    yield said("Scope", "The results relate only to the gauge named here, as it was on the day.")
    yield said("Uncertainty", "Each U has k = 2, for a coverage of about 95 %.", refType="basic_uncertainty")
    yield said("Traceability", calibration.traceability.get("Statement", ""))
    yield _range("statement", calibration)
    yield from _conformity("statement", calibration)
    if due := calibration.printed_due:
        yield said(
            "Recalibration", "The date on which it is due.", _tag("date", due), refType="basic_recalibration"
        )
    yield from (said("Warning", warning) for warning in calibration.warnings)
    yield from (said("Remark", remark) for remark in calibration.remarks)


def _administrative(calibration: Calibration) -> Element:
    given = calibration.particulars
    core = {
        "countryCodeISO3166_1": given.get("country", _NO_COUNTRY),
        "usedLangCodeISO639_1": "en",
        "mandatoryLangCodeISO639_1": "en",
        "uniqueIdentifier": calibration.number,
        "beginPerformanceDate": (calibration.as_found or calibration).date,
        "endPerformanceDate": calibration.date,
        "performanceLocation": "laboratory",
        "issueDate": calibration.issued or calibration.date,
    }
    identity = _tag(
        "identification", _tag("issuer", "calibrationLaboratory"), _tag("value", calibration.gauge)
    )
    return _tag(
        "administrativeData",
        _tag("dccSoftware", _named("software", "virialab", _tag("release", __version__))),
        _tag("coreData", *(_tag(name, value) for name, value in core.items())),
        _tag("items", _named("item", calibration.gauge, _tag("identifications", identity))),
        _tag("calibrationLaboratory", _contact("contact", calibration.laboratory, given.get("address", ""))),
        _tag("respPersons", _tag("respPerson", _named("person", given.get("calibrated_by", "")))),
        _contact("customer", given.get("customer", ""), ""),
        _tag("statements", *_statements(calibration)),
    )


def _series(calibration: Calibration) -> Iterator[Element]:
    for number, lists in stated_series(calibration).items():
        name = f"Series M{number}, {'rising' if number % 2 else 'falling'}" if number else "Readings"
        yield _named("list", name, *(_quantity(stated, kind) for kind, stated in lists.items()))


def _results(calibration: Calibration, *, carries_file: bool) -> Iterator[Element]:
    numbers = stated_numbers(calibration)

    def result(name: str, *data: Element) -> Element:
        return _named("result", name, _tag("data", *data))

    def table(kinds: tuple[str, ...]) -> Element:
        return _tag("list", *(_quantity(numbers[kind], kind) for kind in kinds if kind in numbers))

    meaning = "as shown" if calibration.of_raw_readings else "less the zero"
    yield result(f"Results, with each reading {meaning}", table(_OF_POINTS))
    yield result(
        f"Correction curve, of a reading x {meaning}",
        _tag("formula", _tag("latex", _FORMULA)),
        table(_OF_CURVE),
    )
    if calibration.readings:
        yield result("Readings of each series", *_series(calibration))
    if not carries_file:
        return
    carried = base64.b64encode(orjson.dumps(calibration.model_dump(mode="json"))).decode()
    file = (
        _tag("fileName", CALIBRATION_NAME),
        _tag("mimeType", "application/json"),
        _tag("dataBase64", carried),
    )
    yield result("The whole evaluation, with its budgets", _tag("byteData", *file))


def _adjustment(status: str) -> Element:
    words = "As left, after its adjustment" if status == AFTER else "As found, before its adjustment"
    return _named(
        "influenceCondition",
        "State of the gauge",
        _tag("status", status),
        _tag("data", _words("text", words)),
    )


def _measured(calibration: Calibration, status: str, *, is_in_use: bool) -> Element:
    """The results of one state. The certificate's own statements are of the state in use, so another has its own."""
    traced = calibration.traceability
    details = "; ".join(f"{heading}: {text}" for heading, text in traced.items() if heading != "Statement")
    standard = traced.get(PISTON) or traced.get(STANDARD, "")
    conditions = (
        _named("influenceCondition", heading, _tag("data", _words("text", text)))
        for heading, text in (calibration.conditions or {"Conditions": ""}).items()
    )
    own = []
    if not is_in_use:
        own += [_range("metaData", calibration), *_conformity("metaData", calibration, is_in_use=False)]
        own += (_named("metaData", "Warning", _words("declaration", text)) for text in calibration.warnings)
    return _named(
        "measurementResult",
        f"Calibration of a gauge for {calibration.mode} pressure"
        + f", {AS_LEFT if is_in_use else AS_FOUND}" * bool(status),
        _tag("usedMethods", _named("usedMethod", "Direct comparison with a reference standard")),
        _tag(
            "measuringEquipments",
            _named(
                "measuringEquipment", standard, _words("description", details), refType="basic_normalUsed"
            ),
        ),
        _tag("influenceConditions", *map(_adjustment, filter(None, [status])), *conditions),
        _tag("results", *_results(calibration, carries_file=is_in_use)),
        *[_tag("measurementMetaData", *own)] * bool(own),
    )


def certificate_xml(calibration: Calibration) -> bytes:
    """The certificate in UTF-8, unsigned. `read_calibration` reads it back."""
    measured = (
        _measured(state, status, is_in_use=state is calibration)
        for state, status in zip(calibration.states.values(), statuses(calibration), strict=True)
    )
    root = _tag(
        "digitalCalibrationCertificate",
        _administrative(calibration),
        _tag("measurementResults", *measured),
        **{f"xmlns:{prefix}": address for prefix, address in NAMESPACES.items()},
        schemaVersion="3.3.0",
    )
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
