"""How many single wrong digits of 0.002 pF or more the screening finds, in real and in simulated readings."""

import random
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from benches import THESIS
from slips import trial

from virialab.config.configuration import demo_configuration
from virialab.measuring.running import run_campaign
from virialab.reducing.reprocessing import corrected_study

TRIALS = 1000
DIGITS = {"any": (-3, -2, -1, 0, 1, 2), "third decimal": (-3,)}


def main():
    with tempfile.TemporaryDirectory() as folder:
        run_campaign(demo_configuration(), Path(folder, "run"), certificate=False)
        studies = {"1980": corrected_study(THESIS), "demo": corrected_study(Path(folder, "run"))}
    print("| Readings | Wrong digit | Found | Left out | Also cost a good row |\n|---|---|--:|--:|--:|")
    for name, study in studies.items():
        for digit, places in DIGITS.items():
            seeded = random.Random(0)
            trials = [trial(study, seeded, places) for _ in range(TRIALS)]
            counts = (
                sum(bool(getattr(t, key)) for t in trials) for key in ("found", "left_out", "good_rows_lost")
            )
            print(f"| {name} | {digit} | {' | '.join(f'{100 * n / TRIALS:.1f} %' for n in counts)} |")


if __name__ == "__main__":
    main()
