"""A finished run's log, played again a record at a time for the live page."""

import threading
from contextlib import contextmanager

from benches import records

from virialab.live.server import live_server
from virialab.records.log.file import encode


class Replay:
    """`records` may be edited before they are played."""

    def __init__(self, source, run):
        self.run, self.log = run, run / "log.jsonl"
        self.records = [{k: v for k, v in record.items() if k != "crc"} for record in records(source)]
        self.played = self._seq = 0
        run.mkdir()

    def add(self, *added):
        with self.log.open("ab") as log:
            for record in added:
                time = self.records[max(self.played - 1, 0)]["time"]
                log.write(encode({"seq": 0, "time": time} | record | {"seq": self._seq}))
                self._seq += 1
        return self

    def until(self, **fields):
        """Play up to and including the next record that has these fields."""
        start = self.played
        self.played = 1 + next(
            n for n in range(start, len(self.records)) if fields.items() <= self.records[n].items()
        )
        return self.add(*self.records[start : self.played])


@contextmanager
def serving(run, **options):
    with live_server(run, port=0, **options) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
            server.view.results.wait()
