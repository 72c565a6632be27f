import pytest

from virialab.core.errors import InputError
from virialab.instruments.registry import find_driver

DRIVER = """
from virialab.instruments.drivers.ruska import Ruska7250

class Ruska7050(Ruska7250):
    pass
"""


def test_a_driver_plugs_in_from_another_package(tmp_path, monkeypatch):
    (tmp_path / "our_lab.py").write_text(DRIVER, encoding="utf-8")
    info = tmp_path / "our_lab-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: our-lab\nVersion: 1.0\n", encoding="utf-8")
    entries = "[virialab.drivers]\nRuska7050 = our_lab:Ruska7050\nBroken = our_lab:Nothing\n"
    (info / "entry_points.txt").write_text(entries, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)

    assert find_driver("gauge", "Ruska7050").__module__ == "our_lab"
    for role, model, cause in [
        ("bath", "Ruska7050", "not a driver for a bath"),
        ("gauge", "Broken", "cannot be loaded"),
        ("gauge", "Ruska705", "there are .*Ruska7050"),
    ]:
        with pytest.raises(InputError, match=cause):
            find_driver(role, model)
