"""The benchmark gives the independently computed deviations, and the manual and the notes quote it."""

import runpy
from pathlib import Path

import pytest

from virialab.analysis.gas.viscosity import DEVIATIONS, MODELS

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "benchmarks" / "gas_models.py"))


@pytest.fixture(scope="module")
def manual():
    return (ROOT / "docs" / "gas-models.md").read_text(encoding="utf-8")


def test_viscosity(script, manual):
    columns = {key: script["viscosity_deviations"](*key) for key in script["GRIDS"]}
    assert [len(rows["dense"]) for rows in columns.values()] == [651, 49, 480, 56]
    for model, means in {
        "dense": [1.55, 1.51, 1.85, 1.56],
        "enskog": [12.97, 9.88, 3.42, 4.04],
        "modified-enskog": [2.79, 2.16, 0.89, 0.94],
    }.items():
        assert [abs(rows[model]).mean() for rows in columns.values()] == pytest.approx(means, abs=0.005)
    assert script["viscosity_markdown"](columns) in manual
    for gas, stated in DEVIATIONS.items():
        for model in MODELS:
            grids = [columns[gas, grid] for grid in ("fine", "table")]
            sizes = [abs(rows.get(f"{model}, within its limit", rows.get(model))) for rows in grids]
            worse = round(max(s.mean() for s in sizes), 2), round(max(s.max() for s in sizes), 1)
            assert stated[model] == worse


def test_other_gases(script, manual):
    assert script["other_gas_markdown"](script["other_gas_deviations"]()) in manual


def test_condensation(script, manual):
    for celsius, a in [(-258.78, 445.4), (-235.91, 1385.2), (-183.3, 2298.0), (0, 2590.2)]:
        assert script["helium_fit"](celsius)[1].a.value == pytest.approx(a, rel=1e-4)
    rows = script["condensation_deviations"]()
    assert [abs(found).mean() for found in rows.values()] == pytest.approx(
        [0.184, 0.205, 0.022, 0.185], abs=5e-4
    )
    assert script["condensation_markdown"](rows) in manual
