"""certificate.xml, a Digital Calibration Certificate: the numbers that it states, and reading ours back.

The file carries its calibration.json, since the format has no place for much of a calibration. Reading checks
that the two agree, so that what is applied is what anyone else's software would show.
"""

import base64
import math
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import orjson

from virialab.config.loading import validate
from virialab.core.errors import InputError
from virialab.records.calibration.schema import CALIBRATION_NAME, Calibration

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
PASCAL = r"\pascal"
UNSTATED = "not stated"
_CONFORMITY = ".//*[@refType='basic_conformity']"
_STATUS = "dcc:influenceConditions/dcc:influenceCondition/dcc:status"
BEFORE, AFTER = "beforeAdjustment", "afterAdjustment"
_MOST_ELEMENTS, _DEEPEST = 100_000, 100


class Stated(NamedTuple):
    """A list of values, each with its U (k = 2) if it has one."""

    name: str
    values: list[float]
    expanded: list[float] | None = None
    unit: str = PASCAL


def stated_numbers(calibration: Calibration) -> dict[str, Stated]:
    """By the refType of the quantity that states them."""
    points, matrix = calibration.points, calibration.covariance
    spreads = [2 * math.sqrt(row[k]) for k, row in enumerate(matrix)]
    stated = {
        "basic_referenceValue": Stated("Reference pressure", [p.reference for p in points]),
        "basic_measuredValue": Stated("Reading", [p.reading for p in points]),
        "basic_measurementError": Stated(
            "Error: the reading less the reference",
            [-p.correction for p in points],
            [p.U_measured for p in points],
        ),
        "virialab_curve": Stated(
            "Correction by the curve", [p.fitted for p in points], [p.U for p in points]
        ),
        "virialab_scale": Stated("Scale", [calibration.scale]),
        "virialab_coefficients": Stated(
            "Coefficients, from the constant", [*calibration.coefficients], spreads
        ),
        "virialab_covariance": Stated(
            "Their covariance, row by row",
            [cell for row in matrix for cell in row],
            unit=PASCAL + r"\tothe{2}",
        ),
        "basic_validityRangeMin": Stated("Lowest reading", [calibration.valid_range[0]]),
        "basic_validityRangeMax": Stated("Highest reading", [calibration.valid_range[1]]),
    }
    if in_use := [point.U_in_use for point in points if point.U_in_use]:
        corrected = [point.reading + point.fitted for point in points]
        stated["virialab_inUse"] = Stated(
            "A later reading, corrected, with the U to quote", corrected, in_use
        )
    if calibration.per_count:
        stated["virialab_perCount"] = Stated(
            "The pressure that stands for one count", [calibration.per_count]
        )
    return stated


def stated_tolerances(calibration: Calibration) -> dict[str, Stated]:
    """By refType. There are none without a verdict."""
    if calibration.passed is None or not (tolerance := calibration.tolerance):
        return {}
    limits = [tolerance]
    if calibration.specification:
        limits = [calibration.tolerance_at(point.reading) for point in calibration.points]
    bounds = {"Lower": [-limit for limit in limits], "Upper": limits}
    return {f"basic_toleranceLimit{end}": Stated(f"{end} tolerance", p) for end, p in bounds.items()}


def stated_series(calibration: Calibration) -> dict[int, dict[str, Stated]]:
    """By series and refType."""
    found = {}
    for number in sorted({taken.series for taken in calibration.readings}):
        taken = [each for each in calibration.readings if each.series == number]
        found[number] = {
            "virialab_seriesReference": Stated("Reference pressure", [each.reference for each in taken]),
            "virialab_seriesReading": Stated("Reading as shown", [each.reading for each in taken]),
        }
        if number in calibration.zeros:
            found[number]["virialab_seriesZero"] = Stated("Reading at zero", [calibration.zeros[number]])
    return found


def statuses(calibration: Calibration) -> list[str]:
    """Return the schema's mark for each state of the gauge, or nothing for one that was not adjusted."""
    return [BEFORE, AFTER] if calibration.as_found else [AFTER * calibration.adjusted]


def xml_text(text: str) -> str:
    """`text` on one line, without the characters that XML cannot hold."""
    line = " ".join(text.split())
    return "".join(
        "\ufffd" if c < " " or "\ud800" <= c <= "\udfff" or c in "\ufffe\uffff" else c for c in line
    )


def _parse(content: bytes, path: Path) -> Element:
    """With no document type there is no entity, so nothing is fetched and nothing expands."""
    parser, builder = expat.ParserCreate(namespace_separator="}"), TreeBuilder()
    depth = elements = 0

    def refuse(cause: str) -> NoReturn:
        raise InputError(f"{path}, line {parser.CurrentLineNumber}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        if depth > _DEEPEST or elements > _MOST_ELEMENTS:
            refuse("it has more elements than any certificate of a gauge")
        builder.start("{" + tag if "}" in tag else tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end("{" + tag if "}" in tag else tag)

    parser.StartDoctypeDeclHandler = lambda *_: refuse(
        "a certificate has no DOCTYPE, so this file is not read"
    )
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    return builder.close()


def _agrees(written: str | None, numbers: list[float]) -> bool:
    try:
        found = [float(word) for word in (written or "").split()]
    except ValueError:
        return False
    return len(found) == len(numbers) and all(map(math.isclose, found, numbers))


def _states(quantity: Element, stated: Stated) -> bool:
    lists = {
        "value": stated.values,
        "valueExpandedMU": stated.expanded or [],
        "coverageFactor": [2.0] * bool(stated.expanded),
        "coverageProbability": [0.95] * bool(stated.expanded),
    }
    return quantity.findtext(".//si:unitXMLList", "", NAMESPACES).strip() == stated.unit and all(
        _agrees(quantity.findtext(f".//si:{name}XMLList", None, NAMESPACES), numbers)
        for name, numbers in lists.items()
    )


def _altered(root: Element, calibration: Calibration) -> str | None:
    """The first thing that the XML states otherwise than the calibration that it carries."""
    words = {
        ".//dcc:item/dcc:name/dcc:content": xml_text(calibration.gauge) or UNSTATED,
        ".//dcc:endPerformanceDate": calibration.date,
        ".//dcc:issueDate": calibration.issued or calibration.date,
        ".//dcc:statement[@refType='basic_recalibration']/dcc:date": calibration.printed_due or "",
    }
    if number := calibration.particulars.get("number"):  # one made of the content may differ between releases
        words[".//dcc:uniqueIdentifier"] = xml_text(number) or UNSTATED
    for place, expected in words.items():
        if xml_text(root.findtext(place, "", NAMESPACES)) != expected:
            return place.removeprefix(".//")
    results = root.findall("dcc:measurementResults/dcc:measurementResult", NAMESPACES)
    if [result.findtext(_STATUS, "", NAMESPACES) for result in results] != statuses(calibration):
        return "state of adjustment"
    if calibration.as_found:
        if altered := _altered_state(results[0], calibration.as_found):
            return f"{altered} as found"
        results[0].clear()  # all that is left is of the gauge as left
    return _altered_state(root, calibration)


def _altered_state(root: Element, calibration: Calibration) -> str | None:
    verdict = {None: "", True: "pass", False: "fail"}[calibration.passed]
    conformity = root.findtext(f"{_CONFORMITY}/dcc:conformity", "", NAMESPACES)
    said = root.findtext(f"{_CONFORMITY}/dcc:declaration/dcc:content", "", NAMESPACES)
    if xml_text(conformity) != verdict or xml_text(said).partition(":")[0].lower() != verdict:
        return "verdict"
    groups = [
        stated_numbers(calibration),
        stated_tolerances(calibration),
        *stated_series(calibration).values(),
    ]
    for kind in dict.fromkeys(kind for group in groups for kind in group):
        found = root.findall(f".//dcc:quantity[@refType='{kind}']", NAMESPACES)
        stated = [group[kind] for group in groups if kind in group]
        if len(found) != len(stated) or not all(map(_states, found, stated)):
            return kind
    return None


def calibration_from_xml(content: bytes, path: Path) -> Calibration:
    """The calibration of a certificate.xml that virialab wrote."""
    root = _parse(content, path)
    if root.tag != f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate":
        raise InputError(f"{path}: is not a Digital Calibration Certificate")
    carried = root.findtext(
        f".//dcc:byteData[dcc:fileName='{CALIBRATION_NAME}']/dcc:dataBase64", None, NAMESPACES
    )
    if carried is None:
        raise InputError(
            f"{path}: was not written by virialab, and only its own certificates are read. Put the readings "
            "in a table, and evaluate that with `virialab calibrate`"
        )
    try:
        stored = orjson.loads(base64.b64decode(carried))
    except ValueError:
        raise InputError(f"{path}: the {CALIBRATION_NAME} that it carries is damaged") from None
    calibration = validate(Calibration, stored, str(path))
    if altered := _altered(root, calibration):
        raise InputError(
            f"{path}: was altered: its {altered} is not that of the {CALIBRATION_NAME} that it carries"
        )
    return calibration
