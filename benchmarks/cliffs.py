"""The largest move of any result as each stated u is widened to 1.5 times, in steps of 2 %."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from benches import THESIS
from pinned import measured
from widening import largest_jump, stated_uncertainties

from virialab.reducing.reprocessing import prepare_study


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for source in sys.argv[1:] or (THESIS, measured("demo", Path(scratch))):
            study = prepare_study(source)
            print(f"\n| {Path(source).name} | Largest move / u | Of |\n|---|--:|---|")
            for path in stated_uncertainties(study):
                jump, place = largest_jump(study, path, range(22))
                print(f"| {'.'.join(path)} | {jump:.3f} | {' '.join(place[1:] or place)} |", flush=True)


if __name__ == "__main__":
    main()
