import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.config.decisions import Decisions
from virialab.config.loading import load, read_toml
from virialab.config.study import StudyFile
from virialab.core.errors import InputError
from virialab.core.numbers import parse_lone_number, parse_number
from virialab.core.text import read_text

TEXT = "Größe à 30 °C, créée\nµ = 2\n"
STUDY = (
    'gases = ["Ar"]\ntemperature = { value = 30.1, u = 0.01, unit = "°C" }\n[tables]\nisotherms = "i.csv"\n'
)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_ending_gives_the_same_text(tmp_path, encoding, ending):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "f") == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a\nДавление".encode("cp1251"), "line 2: .*neither UTF-8 nor cp1252"),
        ("é\n\n".encode() + "à b".encode("cp1252"), "line 3: .*mixes UTF-8"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_cannot_be_decoded_with_certainty_is_refused(tmp_path, content, cause):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "f")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("1 234 567", 1234567),
        ("100,662 25", 100.66225),
        ("1,5E-3", 0.0015),
        *((text, None) for text in ("1+0.5", "1_0", "nan", "inf", "1e999", "1.2.3", "100.5²", "1 2", "")),
    ],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@given(st.floats(-1e9, 1e9))
def test_a_decimal_comma_changes_no_number(number):
    assert parse_lone_number(f"{number:.5f}".replace(".", ",")) == round(number, 5)


@pytest.mark.parametrize(
    "text",
    [
        STUDY.replace("gases", "Gases").replace("value", "VALUE").replace("[tables]", "[Tables]"),
        STUDY.replace("30.1", '"30,1"'),
        STUDY.replace(" = ", "\u00a0= ").replace('"Ar"', "“Ar”"),
        f"```toml\n{STUDY}```\n",
    ],
)
def test_toml_as_people_type_and_paste_it(tmp_path, text):
    (tmp_path / "plain").write_text(STUDY, encoding="utf-8")
    (tmp_path / "typed").write_text(text, encoding="cp1252")
    assert load(StudyFile, tmp_path / "typed") == load(StudyFile, tmp_path / "plain")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\nx = 0,5", "line 2: .*decimal point"),
        ('file = "C:\\data\\i.csv"', "line 1: .*single quotes"),
        ("p = 190 psi", "line 1: .*quotes"),
        ("a = " + "[" * 5000, "nested"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=range(5),
)
def test_bad_toml_says_how_to_mend_it(tmp_path, text, cause):
    (tmp_path / "f").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_toml(tmp_path / "f")


def test_a_key_given_in_two_cases_is_not_chosen_between(tmp_path):
    (tmp_path / "f").write_text("format = 1\nFormat = 1", encoding="utf-8")
    with pytest.raises(InputError, match="Format: unknown key"):
        load(Decisions, tmp_path / "f")
