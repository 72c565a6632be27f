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
from virialab.records.calibration import CALIBRATION_NAME, Calibration

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
PASCAL = r"\pascal"
UNSTATED = "not stated"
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
    return {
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


def _altered(root: Element, calibration: Calibration) -> str | None:
    """The first thing that the XML states otherwise than the calibration that it carries."""
    verdict = {None: "", True: "pass", False: "fail"}[calibration.passed]
    words = {
        ".//dcc:item/dcc:name/dcc:content": xml_text(calibration.gauge) or UNSTATED,
        ".//dcc:endPerformanceDate": calibration.date,
        ".//dcc:statement[@refType='basic_conformity']/dcc:conformity": verdict,
        ".//dcc:statement[@refType='basic_recalibration']/dcc:date": calibration.printed_due or "",
    }
    for place, expected in words.items():
        if xml_text(root.findtext(place, "", NAMESPACES)) != expected:
            return place.removeprefix(".//")
    for kind, stated in stated_numbers(calibration).items():
        quantity = root.find(f".//dcc:quantity[@refType='{kind}']", NAMESPACES)
        if quantity is None or not (
            _agrees(quantity.findtext(".//si:valueXMLList", None, NAMESPACES), stated.values)
            and _agrees(
                quantity.findtext(".//si:valueExpandedMUXMLList", None, NAMESPACES), stated.expanded or []
            )
            and quantity.findtext(".//si:unitXMLList", "", NAMESPACES).strip() == stated.unit
        ):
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
