"""The published Burnett sets as studies of their pressures alone, each sample with its published B."""

import csv
from typing import NamedTuple


class PublicSet(NamedTuple):
    file: str
    gases: tuple
    unit: str
    # The column that tells its mixtures apart.
    x: str | None
    # The published B's uncertainty where the file has none: that of its rounding.
    u: float | None = None


SETS = {
    "He-Ne": PublicSet("burnett_he_ne_vogl_hall_1972.csv", ("He", "Ne"), "atm", None),
    "He-Ar": PublicSet("burnett_he_ar_blancett_1970.csv", ("He", "Ar"), "atm", "x_Ar"),
    "N2O-CHF3": PublicSet("burnett_n2o_r23_corvaro_2006.csv", ("CHF3", "N2O"), "kPa", "x_N2O", 0.03),
    "N2": PublicSet("burnett_n2_sakoda_2012.csv", ("N2",), "kPa", None),
}


def write_study(name, public, folder):
    """Write study.toml and its table. Returns (B, u) by rounded temperature and sample, where it was published."""
    described, published = SETS[name], {}
    with (public / described.file).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    lines = [f"sample,run,step,pressure_{described.unit},temperature_K"]
    for row in rows:
        sample = f"x={row[described.x]}" if described.x else name
        lines.append(",".join([sample, row["run"], row["expansion"], row[f"p_{described.unit}"], row["T_K"]]))
        if b_p := row.get("B_published_cm3_mol"):
            published[round(float(row["T_K"])), sample] = (
                float(b_p),
                float(row.get("sigma_B_cm3_mol", described.u)),
            )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "burnett.csv").write_text("\n".join(lines), encoding="utf-8")
    settings = (
        f"gases = {list(described.gases)}\ntemperature = {{ value = {rows[0]['T_K']}, u = 0.01, unit = 'K' }}"
    )
    (folder / "study.toml").write_text(f"{settings}\n[tables]\nburnett = 'burnett.csv'\n", encoding="utf-8")
    return published


def found_b_p(results):
    """By rounded temperature and sample."""
    return {
        (round(part.kelvin), sample): found["B_p"]
        for part in results.parts
        for sample, found in part.samples.items()
    }
