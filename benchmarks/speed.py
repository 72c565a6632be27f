"""Every speed target, each as a ratio to a baseline timed in the same run. Needs a POSIX system."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from speeds.commands import command_rows
from speeds.long_logs import long_log_rows
from speeds.readings import reading_rows

PARTS = {"commands": command_rows, "readings": reading_rows, "logs": long_log_rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--folder", help="where to write; choose the disk that runs will be logged on")
    given = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Baseline | Ratio | Target | |\n|---|--:|---|--:|--:|---|")
    for name in [given.only] if given.only else PARTS:
        with tempfile.TemporaryDirectory(dir=given.folder) as folder:
            for row in PARTS[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
