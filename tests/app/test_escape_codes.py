"""No text of a user's acts on a terminal, by whichever way it is printed."""

import io
import json

from benches import sample, short_tables, virialab, write_files
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.table import Table

from virialab.core.text import inert
from virialab.terminal.plain_text import TextConsole
from virialab.terminal.screen import say, text_only_output, unblocked_output, wait_until_shown

HIDING = "Argon\x1b[8m\x9b2J\u202e\x07"


@settings(derandomize=True, max_examples=50)
@given(st.text(st.sampled_from(HIDING + '\t\n\r"\\ε')))
def test_json_still_means_the_same(text):
    assert json.loads(inert(json.dumps(text, ensure_ascii=False))) == text


def test_printed_and_relayed_text_stays_text(capsys):
    with text_only_output():
        print(HIDING, "χ²\tb\rc")
        with unblocked_output():
            print(HIDING)
        say(HIDING)
        wait_until_shown()
    printed = "".join(capsys.readouterr())
    assert printed.count(r"Argon\u001b[8m\u009b2J\u202e\u0007") == 3 and "χ²\tb\\u000dc" in printed


def test_a_console_keeps_its_own_colours_only():
    screen, table = io.StringIO(), Table(HIDING)
    table.add_row(HIDING)
    console = TextConsole(screen, force_terminal=True, color_system="standard", legacy_windows=False)
    console.print(HIDING, table, style="red")
    assert "\x1b[31m" in screen.getvalue() and not any(
        code in screen.getvalue() for code in ("\x1b[8m", "\x9b")
    )


def test_a_title_and_a_folder_s_name_stay_text_in_commands(tmp_path):
    campaign = {"title": HIDING, "samples": [sample("Ar", densities=())], "calibration": None}
    lab, run = (
        write_files(tmp_path, short_tables(campaign | {"volume_ratio": {"runs": 0}})),
        tmp_path / "r\x9bun",
    )
    for command in (
        ("run", lab, "--out", run, "--no-report"),
        ("status", run),
        ("note", run, "late"),
        ("pause", run),
    ):
        done = virialab(*command)
        printed = done.stdout + done.stderr
        assert done.returncode == (2 if command[0] == "pause" else 0), printed
        assert printed and not set(printed) & set("\x1b\x9b\u202e\x07")
