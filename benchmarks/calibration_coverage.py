"""How often a calibration's U covers the true error, over simulated gauges and testers, as a Markdown table.

Each gauge is calibrated on the whole simulated bench. Usage: calibration_coverage.py [GAUGES [CASE ...]]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from gauges import CASES, coverage


def main() -> None:
    gauges = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("| Case | Curve: covered | U / needed | Points: covered | U / needed | Warned |")
    print("|---|--:|--:|--:|--:|--:|")
    for case in sys.argv[2:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            curve, points, warned = coverage(case, range(gauges), Path(folder))
        cells = [f"{100 * of.covered:.1f} ± {100 * of.u:.1f} % | {of.width:.2f}" for of in (curve, points)]
        print(f"| {case} | {' | '.join(cells)} | {100 * warned:.1f} % |", flush=True)


if __name__ == "__main__":
    main()
