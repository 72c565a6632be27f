"""A bound must be a bound: each is checked against CoolProp, and must not be so wide as to stop a campaign."""

import math

import numpy as np
import pytest
from benches import sample
from CoolProp.CoolProp import PropsSI
from guards import BAR, campaign_of, gas_of, limits

from virialab.config.gases import shipped_gases
from virialab.procedures.safety.gas_knowledge import GasKnowledge, SampleGas

T, R = 303.25, 8.314462618
STATES = [("He", T), ("Ne", 235), ("Ar", 235), ("Ar", 420), ("N2", T), ("CH4", 235), ("CO2", 310), ("N2O", T)]


def pressure_of(name, density, kelvin=T):
    return PropsSI("P", "T", kelvin, "Dmolar", density, "Neon" if name == "Ne" else name)


def saturated(name, kelvin, what="P"):
    return PropsSI(what, "T", kelvin, "Q", 1, name)


def f_of(name, density, kelvin=T):
    gas = shipped_gases()[name]
    virials = [gas.a_eps_at(kelvin), gas.B_eps.value, gas.C_eps.value if gas.C_eps else 0]
    return sum(c * (density * 1e-6) ** power for power, c in enumerate(virials, 1))


def knowing(campaign, identified=True):
    knowledge = GasKnowledge(campaign)
    knowledge.connected = gas_of(campaign, identified=identified)
    return knowledge


def estimated(name, kelvin, **more):
    """A gas that is known only by the critical point of `name`."""
    constants = {
        "A_eps": {"value": 7.0, "u": 0.1},
        "critical_temperature": f"{PropsSI('Tcrit', name)} K",
        "critical_pressure": f"{PropsSI('pcrit', name)} Pa",
        "acentric_factor": PropsSI("acentric", name),
    }
    return campaign_of("mine", kelvin=kelvin, constants={"mine": constants | more})


@pytest.mark.parametrize(("name", "kelvin"), STATES)
def test_an_identified_gas_is_bounded_closely_even_with_a_eps_two_percent_out(name, kelvin):
    knowledge = knowing(campaign_of(name, kelvin=kelvin))
    for density in np.linspace(10, knowledge.connected.highest_density, 8):
        f, true = f_of(name, density, kelvin), pressure_of(name, density, kelvin)
        assert true < knowledge.pressure_bound(f / 1.02)
        # A fluid as stiff as a liquid has its margin in density, not in pressure.
        assert knowledge.pressure_bound(f) < max(1.25 * true, pressure_of(name, 1.15 * density, kelvin))


@pytest.mark.parametrize(("name", "kelvin"), STATES)
def test_an_unidentified_gas_is_bounded_whatever_it_is(name, kelvin):
    own = knowing(campaign_of(name, kelvin=kelvin), identified=False)
    any_at_all = GasKnowledge(campaign_of("CO2", kelvin=max(kelvin, T)), leftovers=True)
    for density in np.linspace(10, own.connected.highest_density, 8):
        f, true = f_of(name, density, kelvin), pressure_of(name, density, kelvin)
        assert true < own.pressure_bound(f / 1.02) and true < any_at_all.pressure_bound(f / 1.02)


def test_a_gas_is_unidentified_until_it_has_been_measured():
    campaign = campaign_of("Ar")
    knowledge = GasKnowledge(campaign)
    knowledge.connected = SampleGas(campaign, campaign.samples[0], limits())
    assert knowledge.identified is None


def test_an_unidentified_gas_counts_as_the_one_that_shows_least_on_the_bridge():
    campaign, f = campaign_of("N2O", "Ar"), f_of("Ar", 500)
    for knowledge in (GasKnowledge(campaign), knowing(campaign, identified=False)):
        assert 1 < knowledge.pressure_bound(f) / pressure_of("Ar", 500) < 1.07
    leftovers = GasKnowledge(campaign, leftovers=True)
    assert 1 < leftovers.pressure_bound(f_of("He", 500)) / pressure_of("He", 500) < 1.07


def test_an_unidentified_gas_may_be_as_hard_as_any_and_is_not_taken_for_much_harder():
    hardest = max(PropsSI("Bvirial", "T", 420, "Dmolar", 1, name) for name in ("He", "Neon", "H2", "N2"))
    ideal = 5000 * R * 420
    bound = GasKnowledge(campaign_of("He", kelvin=420)).pressure_bound(f_of("He", 5000))
    assert 1 + 2 * hardest * 5000 < bound / ideal < 1.3


def test_a_doubtful_a_eps_counts_at_three_uncertainties_but_not_below_heliums():
    def stated(u):
        return GasKnowledge(campaign_of("Ar", constants={"Ar": {"A_eps": {"value": 4.0, "u": u}}}))

    assert 1e6 * np.array([stated(0.2).weakest, stated(0.2).strongest]) == pytest.approx([3.4, 4.6])
    assert 1e6 * stated(1.3).weakest == pytest.approx(0.517)
    both = GasKnowledge(campaign_of("Ar", "He", constants={"Ar": {"A_eps": {"value": 4.0, "u": 0.2}}}))
    assert 1e6 * both.strongest == pytest.approx(4.6)


@pytest.mark.parametrize("identified", [True, False])
def test_a_warmer_bath_raises_the_bound_and_a_colder_one_does_not_lower_it(identified):
    knowledge, f = knowing(campaign_of("Ar"), identified), f_of("Ar", 6000)
    assert knowledge.pressure_bound(f, T + 100) > pressure_of("Ar", 6000, T + 100)
    assert knowledge.pressure_bound(f, T + 0.15) > knowledge.pressure_bound(f)
    for colder in (T - 0.05, T - 50):
        assert knowledge.pressure_bound(f, colder) == knowledge.pressure_bound(f)


@pytest.mark.parametrize("identified", [True, False])
def test_noise_below_the_vacuum_reading_is_no_pressure(identified):
    assert knowing(campaign_of("Ar"), identified).pressure_bound(-1e-6) == 0


def test_no_pressure_is_claimed_where_the_equation_means_nothing():
    n2o, argon = gas_of(campaign_of("N2O")), gas_of(campaign_of("Ar"))
    assert n2o.pressure_bound(1.15 * n2o.density_limit) < saturated("N2O", T) * 1.1
    assert n2o.pressure_bound(1.25 * n2o.density_limit) == math.inf
    assert pressure_of("Ar", 30_000) < argon.pressure_bound(30_000) < argon.pressure_bound(41_000) == math.inf


@pytest.mark.parametrize(("name", "kelvin"), [("Ar", T), ("CO2", 350), ("SF6", 330), ("Propane", 380)])
def test_an_estimated_equation_still_gives_a_bound(name, kelvin):
    gas = gas_of(estimated(name, kelvin))
    for density in np.linspace(10, gas.highest_density, 8):
        assert 1.06 < gas.pressure_bound(density) / pressure_of(name, density, kelvin) < 1.45


@pytest.mark.parametrize(
    ("campaign", "at_zero", "per_mol_per_litre"),
    [
        (campaign_of("Ar"), 1.025, 0.01),
        (
            campaign_of("Ar", "mine", constants={"mine": {"fluid": "Argon", "A_eps": {"value": 4, "u": 0}}}),
            1.025,
            0.01,
        ),
        (
            campaign_of(
                "Ar", "mine", x=0.5, constants={"mine": {"fluid": "Neon", "A_eps": {"value": 1, "u": 0}}}
            ),
            1.025,
            0.03,
        ),
        (estimated("Ar", T, B_eps={"value": 2, "u": 1}), 1.09, 0.03),
    ],
    ids=["known", "vague gas absent", "no B_eps", "estimated equation"],
)
def test_the_margin_is_wider_for_a_gas_that_is_less_well_known(campaign, at_zero, per_mol_per_litre):
    gas = gas_of(campaign)
    margin = gas.pressure_bound(4000) / gas.expected.pressure(4000)
    assert margin == pytest.approx(at_zero + 4 * per_mol_per_litre)


def test_an_estimated_equation_is_trusted_up_to_the_critical_density():
    gas = gas_of(estimated("SF6", 330))
    assert gas.density_limit == pytest.approx(PropsSI("rhomolar_critical", "SF6"), rel=0.1)
    assert gas.limited_by == "the range of its estimated equation of state"


@pytest.mark.parametrize("name", ["He", "Ar", "CH4"])
def test_the_highest_fill_keeps_the_rating_even_if_it_overshoots(name):
    gas = gas_of(campaign_of(name))
    assert 175 * BAR < pressure_of(name, 1.01 * gas.highest_density) < 200 * BAR
    assert 199.99 * BAR < gas.pressure_bound(1.01 * gas.highest_density) <= 200 * BAR
    assert (gas.pressure_limit, gas.limited_by) == (200 * BAR, "the cells' rating of 200 bar")


@pytest.mark.parametrize(("room", "coldest"), [(None, T), (320, T), (T, T), (294.65, 294.65)])
def test_a_gas_stays_below_saturation_in_the_coldest_place_that_it_reaches(room, coldest):
    gas = gas_of(campaign_of("N2O"), room=room)
    limit = pytest.approx(0.9 * saturated("N2O", coldest), rel=2e-3)
    assert gas.pressure_limit == limit and pressure_of("N2O", gas.density_limit) == limit
    assert gas.highest_density == pytest.approx(gas.density_limit / 1.01, abs=0.011)
    place = "the cells" if coldest == T else "the tubes outside the bath, at 21.5 degC"
    assert gas.limited_by == f"its saturation in {place}"


def test_a_cold_room_limits_only_a_gas_that_would_condense_in_it():
    assert gas_of(campaign_of("CO2", kelvin=323), room=294).pressure_limit < saturated("CO2", 294)
    argon = gas_of(campaign_of("Ar"), room=294)
    assert (argon.pressure_limit, argon.density_limit) == (200 * BAR, math.inf)


def test_a_mixture_that_condenses_only_far_above_the_rating_is_limited_by_the_rating():
    gas = gas_of(campaign_of("He", "N2O", x=0.01))
    assert gas.pressure_limit == 200 * BAR and gas.limited_by == "the cells' rating of 200 bar"
    assert gas_of(campaign_of("N2O"), cells="30 bar").pressure_limit == 30 * BAR


def test_the_supply_is_set_as_asked_but_a_little_below_the_limit():
    def supply(asked):
        gas = gas_of(campaign_of("N2O", samples=[sample("N2O", supply_pressure=asked)]))
        return gas.supply_pressure, gas.pressure_limit

    assert supply("20 bar")[0] == 20 * BAR
    found, limit = supply("100 bar")
    assert 0.95 * limit < found < 0.99 * limit


@pytest.mark.parametrize("kelvin", [240.09, 273.15, 295.0])
def test_condensation_is_foreseen_shortly_before_it_happens(kelvin):
    gas, dew = gas_of(campaign_of("CO2")), saturated("CO2", kelvin)
    clear, near = (PropsSI("Dmolar", "T", kelvin, "P", share * dew, "CO2") for share in (0.96, 0.975))
    assert gas.condenses(near, kelvin) and not gas.condenses(clear, kelvin)


def test_a_gas_that_could_freeze_counts_as_condensing():
    assert gas_of(campaign_of("CO2")).condenses(10, 200)


def test_the_range_of_f_at_a_pressure_holds_every_gas_that_may_be_there():
    def a_eps_range(knowledge):
        return 1e6 * np.array(knowledge.f_range(BAR)) * R * T / BAR

    campaign = campaign_of("Ar", "N2O")
    assert a_eps_range(knowing(campaign)) == pytest.approx([4.1407] * 2, rel=1e-4)
    least, most = a_eps_range(GasKnowledge(campaign))
    assert 4.1 < least < 4.14 and shipped_gases()["N2O"].A_eps.value < most < 8.5
    assert a_eps_range(GasKnowledge(campaign_of("Ne")))[1] == pytest.approx(4.39, rel=0.01)  # air
    least, most = a_eps_range(GasKnowledge(campaign, leftovers=True))
    assert 0.51 < least <= 0.51725 and 100 < most < 150  # helium, and the most polar refrigerants


def test_air_is_bounded_in_a_campaign_whose_gases_all_show_more_than_it():
    knowledge = GasKnowledge(campaign_of("N2O"))
    for bar in (0.1, 0.5, 1.01):
        f = f_of("N2", 0.78 * bar * BAR / (R * T)) + 0.22 * 3.96e-6 * bar * BAR / (R * T)  # the rest as O2
        assert 1 < knowledge.pressure_bound(f) / (bar * BAR) < 1.06
    assert knowledge.pressure_bound(f_of("N2O", 200)) < 1.15 * pressure_of("N2O", 200)


def test_a_polar_gas_is_bounded_in_a_warmer_bath_where_it_shows_less():
    polar = {"fluid": "R23", "A_eps": {"value": 63.0, "u": 0.1}, "A_eps_debye": 16_600.0}
    knowledge = knowing(campaign_of("mine", constants={"mine": polar}))
    f = 1000e-6 * (63 + 16_600 * (1 / 400 - 1 / T))
    assert 1 < knowledge.pressure_bound(f, 400) / pressure_of("R23", 1000, 400) < 1.1


def test_above_its_critical_density_a_gas_is_bounded_with_its_density_a_tenth_out():
    gas = gas_of(campaign_of("CO2", kelvin=310))
    assert gas.pressure_bound(16_000) > pressure_of("CO2", 1.1 * 16_000, 310)


def test_a_campaign_that_names_no_gas_may_hold_any():
    nameless = campaign_of("Ar").model_copy(update={"gases": ()})
    knowledge = GasKnowledge(nameless)
    assert knowledge.f_range(BAR) == GasKnowledge(nameless, leftovers=True).f_range(BAR)
