"""How far a bath's display that is 1 K off moves argon's A_eps, without and with a thermometer."""

import json
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from benches import sample, short_configuration

import virialab

CAMPAIGN = {"gases": ["Ar"], "samples": [sample("Ar", 0, (6.5, 5.0, 3.5))]}
SIMULATION = {"bath": {"offset": "1 K"}, "truth": {"B_eps_12": None, "cylinders": None}}

for thermometer in (None, {"model": "Fluke1594A", "link": "simulated"}):
    with tempfile.TemporaryDirectory() as folder:
        configuration = short_configuration(CAMPAIGN, {"thermometer": thermometer}, SIMULATION)
        virialab.run_campaign(configuration, folder, certificate=False)
        found = virialab.reduce(folder).samples["Ar"]["A_eps"]
        truth = json.loads(Path(folder, "truth.json").read_text(encoding="utf-8"))
    error = found.value - truth["samples"]["Ar"]["A_eps"]["value"]
    label = "with" if thermometer else "without"
    print(f"{label:<8} a thermometer: {error / found.value:+.4%}, {error / found.u:+.1f} u")
