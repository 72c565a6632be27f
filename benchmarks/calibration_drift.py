"""How often a second calibration on the same piston finds a drift, real or not, as a Markdown table.

Each gauge is calibrated twice on the whole simulated bench. Usage: calibration_drift.py [GAUGES]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from gauges import drift_is_found


def main() -> None:
    gauges = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print("| True drift | Found |")
    print("|---|--:|")
    for ppm in (150, 0):
        with tempfile.TemporaryDirectory() as folder:
            found = sum(drift_is_found(seed, ppm * 1e-6, Path(folder)) for seed in range(gauges))
        print(f"| {ppm} ppm | {found} of {gauges} |", flush=True)


if __name__ == "__main__":
    main()
