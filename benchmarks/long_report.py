"""What the report costs, for the demo and for the demo padded to a million records, as a Markdown table."""

import sys
import tempfile
import time
from pathlib import Path

from virialab.analysis.reduction import reduce
from virialab.config.configuration import demo_configuration
from virialab.records.log import LOG_NAME, LogReader, encode
from virialab.reprocessing import prepare_study, write_results
from virialab.running import run_campaign


def pad(run: Path, padded: Path, wanted: int) -> None:
    """Repeat each routine reading, as a bench that is read more often would."""
    records = [record for _, record in LogReader(run)]
    routine = [record["kind"] == "reading" and "role" not in record for record in records]
    repeats, seq = 2 + (wanted - len(records)) // sum(routine), 0
    padded.mkdir()
    with (padded / LOG_NAME).open("wb") as file:
        for record, is_routine in zip(records, routine, strict=True):
            del record["crc"]
            for _ in range(repeats if is_routine else 1):
                file.write(encode(record | {"seq": seq}))
                seq += 1


def measure(run: Path) -> str:
    start = time.process_time()
    study = prepare_study(run)
    results = reduce(study)
    reduced = time.process_time()
    write_results(study, results, run, run)
    analysis, report = reduced - start, time.process_time() - reduced
    with (run / LOG_NAME).open("rb") as log:
        count = sum(1 for _ in log)
    size = (run / "report.html").stat().st_size / 1e6
    return f"| {count} | {analysis:.1f} | {report:.1f} | {report / analysis:.1f} | {size:.2f} |"


def main() -> None:
    print("| Records | Analysis, s | Report, s | Ratio | Report, MB |\n|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        demo, padded = Path(folder, "demo"), Path(folder, "padded")
        run_campaign(demo_configuration(), demo, certificate=False)
        print(measure(demo))  # this one pays for the imports
        pad(demo, padded, int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
        print(measure(padded))


if __name__ == "__main__":
    main()
