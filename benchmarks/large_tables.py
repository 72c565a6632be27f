"""The time and memory that tables at the limits take to be reduced, and those past them to be refused.

Usage: python benchmarks/large_tables.py [NAME...]. It needs Linux, for its cap of 2 GB.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROWS, RT = 99_990, 8.314462618 * 298.15
HEAD = 'gases = ["Ar"]\ntemperature = { value = 298.15, u = 0.01, unit = "K" }\n'
NOISE = random.Random(1)


def capacitance(density):
    f = 4.1407e-6 * density + 1.7e-12 * density**2
    return round(100 * (1 + 2 * f) / (1 - f) + NOISE.gauss(0, 1e-5), 6)


def isotherms(count):
    yield "sample", "series", "pressure_kPa", "capacitance_pF", "c0_pF"
    for n in range(count):
        ideal = (3e5 + 1e5 * (n % 10) + NOISE.random() * 1e3) / RT
        yield "Ar", n // 10 + 1, round(ideal * RT / 1e3, 3), capacitance(ideal / (1 - 15.55e-6 * ideal)), 100


def permittivities(count):
    yield "T_K", "pressure_kPa", "permittivity"
    for _, _, pressure, filled, empty in list(isotherms(count))[1:]:
        yield 298.15, pressure, round(filled / empty, 8)


def expansions(count, stages):
    yield "sample", "run", *(f"c{stage}_pF" for stage in range(1, stages + 1)), "c0_pF"
    for n in range(count):
        density = NOISE.uniform(3000, 6000)
        yield "Ar", n + 1, *(capacitance(density / 2**stage) for stage in range(stages)), 100


def as_csv(folder, rows):
    (folder / "t.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return "t.csv"


def as_xlsx(folder, rows):
    import xlsxwriter

    with xlsxwriter.Workbook(folder / "t.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
    return "t.xlsx"


def as_ods(folder, rows):
    def cell(value):
        stored = "" if isinstance(value, str) else f' o:value-type="float" o:value="{value}"'
        return f"<t:table-cell{stored}><x:p>{value}</x:p></t:table-cell>"

    names = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for k, name in names.items()
    )
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}</t:table-row>" for row in rows)
    with zipfile.ZipFile(folder / "t.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", f"<o:spreadsheet {spaces}><t:table>{body}</t:table></o:spreadsheet>")
    return "t.ods"


def wide(count, columns):
    titles = ["p/kPa", "C/pF", "C0/pF", *["x"] * (columns - 3)]
    return [titles, *[[1] * columns] * count]


CASES = {
    "isotherms": ("tables.isotherms", as_csv, lambda: isotherms(ROWS)),
    "reference": ('fit.density = "reference"\ntables.isotherms', as_csv, lambda: permittivities(ROWS)),
    "xlsx": ("tables.isotherms", as_xlsx, lambda: isotherms(ROWS)),
    "ods": ("tables.isotherms", as_ods, lambda: isotherms(ROWS)),
    "expansions": ("tables.expansions", as_csv, lambda: expansions(ROWS // 2, 4)),
    "past-readings": ("tables.expansions", as_csv, lambda: expansions(ROWS, 12)),
    "past-rows": ("tables.isotherms", as_csv, lambda: wide(3_000_000, 3)),
    "past-rows-xlsx": ("tables.isotherms", as_xlsx, lambda: wide(110_000, 3)),
    "past-cells": ("tables.isotherms", as_csv, lambda: wide(45_000, 200)),
    "past-columns": ("tables.isotherms", as_csv, lambda: wide(1, 4_000_000)),
}


def measure(name, folder):
    key, write, rows = CASES[name]
    (folder / "study.toml").write_text(f'{HEAD}{key} = "{write(folder, rows())}"\n', encoding="utf-8")
    with (folder / "said").open("w", encoding="utf-8") as said:
        child = subprocess.Popen(
            [sys.executable, "-m", "virialab", "reprocess", folder, "--out", folder / name, "--no-report"],
            stdout=subprocess.DEVNULL,
            stderr=said,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
        )
        _, status, used = os.wait4(child.pid, 0)
    error = (folder / "said").read_text(encoding="utf-8").strip().replace(str(folder), "")[:90]
    seconds, exit_code = used.ru_utime + used.ru_stime, os.waitstatus_to_exitcode(status)
    print(f"{name:15} exit {exit_code} {seconds:5.1f} s {used.ru_maxrss / 1e3:5.0f} MB  {error}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for case in sys.argv[1:] or CASES:
            measure(case, Path(scratch))
