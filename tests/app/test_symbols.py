"""No symbol is lost on its way to a pipe."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.terminal.symbols import spelt_for

pytestmark = pytest.mark.platform
LINE = "χ² 1.2, Δε ≈ 3 × 10⁻²⁶ ± 10²⁶"


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("", LINE),
        ("cp1252", "chi² 1.2, Deltaepsilon ~ 3 × 10^-26 ± 10^26"),
        ("ascii", "chi^2 1.2, Deltaepsilon ~ 3 x 10^-26 +/- 10^26"),
    ],
)
def test_a_pipe_gets_utf8_or_the_symbols_spelt_out(encoding, expected):
    program = f"""
from virialab import cli
from virialab.terminal.screen import say, wait_until_shown
cli.app = lambda **_: (print({LINE!a}), say({LINE!a}), wait_until_shown())
cli.main()
"""
    environment = os.environ | {"PYTHONIOENCODING": encoding, "LC_ALL": "C.UTF-8"}
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, env=environment, check=True)
    assert [output.decode(encoding or "utf-8").strip() for output in (done.stdout, done.stderr)] == [
        expected
    ] * 2


def test_every_symbol_of_the_terminals_and_the_analysis_has_a_spelling():
    root = Path(__file__).parents[2]
    sources = [*(root / "app" / "terminal").rglob("*.py"), *(root / "analysis").rglob("*.py")]
    symbols = {c for path in sources for c in path.read_text(encoding="utf-8") if not c.isascii()}
    assert "χ" in symbols and not [symbol for symbol in symbols if "\\" in spelt_for("cp1252", symbol)]


@given(st.text(st.characters(exclude_characters="?")), st.sampled_from(["ascii", "cp1252", "cp437", "utf-8"]))
def test_any_text_can_be_written_with_no_question_mark(text, encoding):
    assert b"?" not in spelt_for(encoding, text + "\udcff").encode(encoding)
