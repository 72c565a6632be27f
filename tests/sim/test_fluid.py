import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from virialab.config.sim import Truth
from virialab.sim.fluid import Fluid


@pytest.mark.parametrize(("gases", "x"), [(("CO2",), 0.0), (("Ar", "CO2"), 1.0)])
@pytest.mark.parametrize("temperature", [250.0, 295.0, 304.0])
def test_a_pure_gas_condenses_at_its_saturation_pressure(gases, x, temperature):
    fluid = Fluid(gases, 303.25, Truth())
    vapour, liquid = (PropsSI("Dmolar", "T", temperature, "Q", share, "CO2") for share in (1, 0))
    densities = np.linspace(1.0, 1.05 * liquid, 300)
    pressures, slopes = np.array([fluid.pressure_and_slope(d, temperature, x) for d in densities]).T
    assert (slopes > 0).all() and (np.diff(pressures) > 0).all()
    saturated = PropsSI("P", "T", temperature, "Q", 1, "CO2")
    assert pressures[(densities > vapour) & (densities < liquid)] == pytest.approx(saturated, rel=2e-3)
    for pressure in (0.5 * saturated, 0.99 * saturated, 1.5 * saturated):
        expected = PropsSI("Dmolar", "T", temperature, "P", pressure, "CO2")
        assert fluid.density(pressure, temperature, x) == pytest.approx(expected, rel=2e-3)


def test_teqp_is_never_given_a_path(monkeypatch):
    monkeypatch.setattr("teqp.build_multifluid_model", None)
    assert Fluid(("Kr", "O2"), 300.0, Truth()).mixture["B_p_11"] == pytest.approx(-50.5, abs=0.7)
