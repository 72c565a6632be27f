"""How often calibrations on one piston find a gauge's drift, and cover its rate, as Markdown tables.

Each gauge is calibrated on the whole simulated bench. Usage: calibration_drift.py [GAUGES [twice | years]]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from gauges import drift_is_found, over_five_years

from virialab.analysis.calibration.drift import DRIFTED


def twice(gauges: int, folder: Path) -> None:
    print("| True drift | Found |")
    print("|---|--:|")
    for ppm in (150, 0):
        found = sum(drift_is_found(seed, ppm * 1e-6, folder) for seed in range(gauges))
        print(f"| {ppm} ppm | {found} of {gauges} |", flush=True)


def years(gauges: int, folder: Path) -> None:
    print("| Over five years | Rate within its U | Adjustments | Certificates that warn of drift |")
    print("|---|--:|--:|--:|")
    for name, ppm, count in (("Drifting", None, gauges), ("Steady", 0, gauges // 4)):
        covered = adjustments = warned = 0
        for seed in range(count):
            certificates, rate = over_five_years(seed + gauges * (ppm == 0), folder, ppm)
            trend = certificates[-1].trend
            covered += abs(trend.rate - rate * trend.reading) <= trend.U
            adjustments += len(trend.adjustments)
            warned += sum(any(w.startswith(DRIFTED) for w in c.warnings) for c in certificates)
        print(f"| {name} | {covered} of {count} | {adjustments} | {warned} of {5 * count} |", flush=True)


if __name__ == "__main__":
    for part in (part for part in (twice, years) if part.__name__ in (sys.argv[2:] or [part.__name__])):
        with tempfile.TemporaryDirectory() as temporary:
            part(int(sys.argv[1]) if len(sys.argv) > 1 else 100, Path(temporary))
