"""QCoDeS and Bluesky at the same work. Each yields a function that takes some readings, or None if absent."""

import os
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec

os.environ["OTEL_SDK_DISABLED"] = "true"


@contextmanager
def qcodes_flushing_each_point(folder):
    if not find_spec("qcodes"):
        yield None
        return
    import qcodes
    from qcodes import dataset

    qcodes.config.telemetry.enabled = False
    dataset.initialise_or_create_database_at(folder / "qcodes.db")
    measurement = dataset.Measurement(dataset.load_or_create_experiment("speed", "none"))
    measurement.register_custom_parameter("capacitance")
    with redirect_stdout(None):
        runner = measurement.run()
        saver = runner.__enter__()

    def save(points):
        for _ in range(points):
            saver.add_result(("capacitance", 1.0066225e-10))
            saver.flush_data_to_database(block=True)

    try:
        yield save
    finally:
        runner.__exit__(None, None, None)


def bluesky_writing_json_lines(folder):
    if not (find_spec("bluesky") and find_spec("ophyd")):
        return None
    from bluesky import RunEngine, plans
    from bluesky.callbacks.json_writer import JSONLinesWriter
    from ophyd import Signal

    engine, detector = RunEngine({}), Signal(name="capacitance", value=1.0066225e-10)
    engine.subscribe(JSONLinesWriter(str(folder)))
    return lambda points: engine(plans.count([detector], num=points))
