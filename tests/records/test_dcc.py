"""certificate.xml: valid by PTB's schema, and safe to read back."""

import datetime
import re
from pathlib import Path

import pytest
from benches import THESIS
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from virialab.calibrating.sources import calibrate_from_table
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.calibration.dcc import NAMESPACES, calibration_from_xml
from virialab.reducing.reprocessing import prepare_study
from virialab.reports.digital_certificate import certificate_xml

MARKUP = '</dcc:content><b a="1">&amp; ]]> <!-- \x01 µ'
OFFLINE = etree.XMLParser(no_network=True)


@pytest.fixture
def schema(shared_data):
    return etree.XMLSchema(etree.parse(shared_data / "public" / "dcc" / "v3.3.0" / "dcc.xsd", OFFLINE))


def of_a_table(folder, **options):
    calibrate_from_table(THESIS / "gauge.csv", folder, gauge="capsule-2", certificate=False, **options)
    return folder / "certificate.xml"


def test_a_bench_a_table_and_names_full_of_markup_validate(schema, short_run, tmp_path):
    words = dict.fromkeys(
        ("laboratory", "customer", "address", "number", "standard", "calibrated_by"), MARKUP
    )
    hostile = read_calibration(of_a_table(tmp_path / "markup", tolerance="0.1 psi", **words))
    written = [path.read_bytes() for path in (short_run / "certificate.xml", of_a_table(tmp_path / "table"))]
    for content in (*written, certificate_xml(hostile.model_copy(update={"gauge": MARKUP}))):
        schema.assertValid(etree.fromstring(content, OFFLINE))
    assert not schema.validate(etree.fromstring(written[0].replace(b"dcc:issueDate", b"dcc:issued"), OFFLINE))


def test_other_software_finds_the_errors_and_their_u(short_run):
    root, issued = etree.parse(short_run / "certificate.xml", OFFLINE), read_calibration(short_run)

    def numbers(kind, tag="valueXMLList"):
        return [
            *map(
                float, root.findtext(f".//dcc:quantity[@refType='{kind}']//si:{tag}", "", NAMESPACES).split()
            )
        ]

    pairs = zip(numbers("basic_measuredValue"), numbers("basic_referenceValue"), strict=True)
    assert numbers("basic_measurementError") == pytest.approx([shown - true for shown, true in pairs])
    assert numbers("basic_measurementError", "valueExpandedMUXMLList") == [
        p.U_measured for p in issued.points
    ]


def test_it_is_accepted_wherever_a_calibration_is(short_run, tmp_path):
    (tmp_path / "certificate.xml").write_bytes((short_run / "certificate.xml").read_bytes())
    assert read_calibration(tmp_path) == read_calibration(short_run)
    assert prepare_study(short_run, calibration=tmp_path / "certificate.xml").calibration == read_calibration(
        short_run
    )


@settings(max_examples=25)
@given(st.text())
def test_any_name_comes_back(short_run, name):
    named = read_calibration(short_run).model_copy(update={"gauge": name, "laboratory": name})
    assert calibration_from_xml(certificate_xml(named), Path("c.xml")) == named


def test_a_due_date_is_stated_only_if_agreed(tmp_path):
    date = datetime.date(1980, 1, 15)
    assert "1981-01-14" not in of_a_table(tmp_path / "a", date=date).read_text(encoding="utf-8")
    assert "1981-01-14" in of_a_table(tmp_path / "b", date=date, valid_for="365 day").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (r"\?>", '?><!DOCTYPE a [<!ENTITY e SYSTEM "beside.txt">]>', "DOCTYPE"),
        (r"\?>", '?><!DOCTYPE a [<!ENTITY e "ee"><!ENTITY f "&e;&e;">]>', "DOCTYPE"),
        ("<dcc:coreData>", "<a>" * 500, "more elements"),
        ("utf-8", "no-such-code", "not valid XML"),
        ("</dcc:items>.*", "", "not valid XML"),
        ("<si:valueExpandedMUXMLList>", "<si:valueExpandedMUXMLList>1", "was altered"),
        (">pass<", ">fail<", "was altered"),
        (">PASS: ", ">FAIL: ", "was altered"),
        ("<si:coverageFactorXMLList>2", "<si:coverageFactorXMLList>1", "was altered"),
        ("(toleranceLimitUpper.*?<si:valueXMLList>)", r"\g<1>1", "was altered"),
        ("(seriesReading.*?<si:valueXMLList>)", r"\g<1>1", "was altered"),
        ("<dcc:issueDate>2", "<dcc:issueDate>1", "was altered"),
        ("<dcc:dataBase64>....", "<dcc:dataBase64>", "damaged"),
        (">calibration.json<", ">other.pdf<", "not written by virialab"),
        ("<dcc:coreData>", " " * 21 * 2**20, "larger than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_is_not_as_we_wrote_it_is_refused(short_run, tmp_path, pattern, replacement, cause):
    text = (short_run / "certificate.xml").read_text(encoding="utf-8")
    changed = re.sub(pattern, replacement, text, count=1, flags=re.DOTALL)
    (tmp_path / "sent.xml").write_text(changed, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_calibration(tmp_path / "sent.xml")


def test_a_certificate_given_another_number_is_refused(tmp_path):
    path = of_a_table(tmp_path, number="P-17")
    path.write_bytes(path.read_bytes().replace(b">P-17<", b">P-18<"))
    with pytest.raises(InputError, match="uniqueIdentifier"):
        read_calibration(path)


def test_ptbs_example_is_refused_with_advice(shared_data):
    with pytest.raises(InputError, match="only its own certificates"):
        read_calibration(shared_data / "public" / "dcc" / "example-3.1.1.xml")
