"""The live page on a log of a million records, beside the demo's own. Prints the table of docs/watching.md."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from virialab.config.configuration import demo_configuration
from virialab.records.log.file import LOG_NAME

RECORDS = 1_000_000


def seconds(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def measure(run):
    """Run in a process of its own, so that the memory is the page's."""
    from virialab.live.view import LiveView

    def decode():
        with (run / LOG_NAME).open("rb") as log:
            return sum(1 for _ in map(json.loads, log))

    baseline, began = seconds(decode), time.perf_counter()
    view = LiveView(run)
    opening = time.perf_counter() - began
    reducing = seconds(lambda: (view.sections(), view.results.wait()))
    refresh = median(seconds(view.sections) for _ in range(30))
    status = Path("/proc/self/status")  # Linux only
    peak = status.read_text(encoding="ascii").split("VmHWM:")[1].split()[0] if status.exists() else "nan"
    cells = [
        f"{view.follower.progress.next_seq:,}".replace(",", " "),
        f"{opening:.1f} s ({opening / baseline:.1f} ×)",
        f"{1e3 * refresh:.0f} ms",
        f"{len(json.dumps(view.sections())) / 1e3:.0f} kB",
        f"{reducing:.1f} s",
        f"{float(peak) / 1024:.0f} MB",
    ]
    print(f"| {' | '.join(cells)} |")


def main():
    from speeds.long_logs import write_long_log

    from virialab.measuring.running import run_campaign

    print("| Records | Start (against `json.loads` of each line) | Refresh | Reply | Results | Peak memory |")
    print("| --- " * 6 + "|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        demo, long = Path(folder, "demo"), Path(folder, "long")
        run_campaign(demo_configuration(), demo)
        long.mkdir()
        write_long_log(demo, long / LOG_NAME, RECORDS)
        for run in (demo, long):
            subprocess.run([sys.executable, __file__, run], check=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
