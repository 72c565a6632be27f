import json
from datetime import datetime

import pytest
from benches import records, sample, short_configuration, short_tables, virialab, write_files

from virialab.analysis.reduction import reduce
from virialab.config.configuration import load_configuration
from virialab.core.errors import InputError
from virialab.measuring.planning import improve, predict
from virialab.measuring.running import run_campaign
from virialab.reducing.reprocessing import analyse_run, prepare_study

B_EPS_12, DAY = ("mixture", "B_eps_12"), 86400
ARGON = {"gases": ["Ar"], "samples": [sample("Ar")]}


def bench_seconds(run):
    first, *_, last = (datetime.fromisoformat(record["time"]) for record in records(run))
    return (last - first).total_seconds()


def test_the_prediction_matches_what_a_simulated_campaign_gives(short_run):
    plan, results = predict(short_configuration()), reduce(prepare_study(short_run)).by_place()
    assert plan.seconds == pytest.approx(bench_seconds(short_run), rel=0.05)
    for place in (B_EPS_12, ("samples", "M33", "A_eps"), ("samples", "N2O", "B_eps")):
        forecast, found = plan.forecasts[place], results[place]
        assert forecast.expected.u == pytest.approx(found.u, rel=0.2)
        assert forecast.largest == next(iter(found.budget))


def test_repeats_reduce_the_random_part_alone():
    # With D_eps in doubt, more readings would also shift weight from its prior to themselves.
    known = ARGON | {"cylinders": {"Ar": {"D_eps": {"value": 0, "u": 0}}}}
    once, four_times = (
        predict(short_configuration(known | {"samples": [sample("Ar", 0, (6, 4) * n, n)]})).forecasts[
            "samples", "Ar", "B_eps"
        ]
        for n in (1, 4)
    )
    assert four_times.random == pytest.approx(once.random / 2, rel=0.01)
    assert four_times.floor == pytest.approx(once.floor, rel=0.01)


def test_a_proposal_is_better_runs_within_its_time_and_passes_the_guard(tmp_path):
    mixtures = [sample("M33", 0.33), sample("M66", 0.66)]
    campaign = write_files(tmp_path / "lab", short_tables({"samples": mixtures}))
    better = tmp_path / "elsewhere" / "better.toml"
    done = virialab("plan", campaign, "--target", "B_eps_12", "--time", "2,2 day", "--out", better)
    assert done.returncode == 0 and "new cylinders: Ar" in done.stdout
    configuration = load_configuration(better)
    present, proposed = (
        predict(each).forecasts[B_EPS_12] for each in (load_configuration(campaign), configuration)
    )
    assert proposed.expected.u < present.expected.u / 2
    run_campaign(configuration, tmp_path / "run", certificate=False)
    results = analyse_run(tmp_path / "run", report=False)
    assert (
        results.mixture["B_eps_12"].u == pytest.approx(proposed.expected.u, rel=0.2) and not results.findings
    )
    assert bench_seconds(tmp_path / "run") == pytest.approx(2.2 * DAY, rel=0.07)


def test_the_runs_follow_the_target():
    for_b_p, for_b_eps = (
        improve(short_configuration(ARGON), target, 1.5 * DAY) for target in ("B_p", "Ar.B_eps")
    )
    (first,), (second,) = for_b_p.campaign.samples, for_b_eps.campaign.samples
    assert first.isotherms > second.isotherms and len(first.densities) < len(second.densities)
    assert max(for_b_p.seconds, for_b_eps.seconds) <= 1.5 * DAY


def test_a_lower_rating_and_kept_cylinders_are_respected():
    configuration = short_configuration(
        {"samples": [sample("M33", 0.33, (2.0,)), sample("M66", 0.66, (2.0,))]},
        {"limits": {"cells": "70 bar"}},
    )
    plan = improve(configuration, "quadrupole", 1.6 * DAY, new_cylinders=False)
    assert [each.name for each in plan.campaign.samples] == ["M33", "M66"]
    # At 70 bar, these mixtures hold about 3.1 and 3.5 mol/L.
    assert all(2500 < max(each.densities) < 3500 for each in plan.campaign.samples)


@pytest.mark.parametrize(
    ("target", "seconds", "cause"),
    [
        ("B_eps_12", None, "not something this campaign measures, like Ar.A_eps"),
        ("B_eps", 3600, "the shortest sound campaign takes"),
        ("B_eps", 1e9, "at most"),
    ],
)
def test_an_impossible_request_is_refused(target, seconds, cause):
    with pytest.raises(InputError, match=cause):
        improve(short_configuration(ARGON), target, seconds)


def test_the_command_predicts_and_overwrites_nothing(tmp_path):
    campaign = write_files(tmp_path, short_tables(ARGON))
    before = campaign.read_bytes()
    assert "swelling" in virialab("plan", campaign).stdout
    assert json.loads(virialab("plan", campaign, "--json").stdout)["forecasts"][0]["u"] > 0
    done = virialab("plan", campaign, "--target", "B_eps", "--time", "1 day", "--out", campaign)
    assert done.returncode == 2 and "never overwritten" in done.stderr and campaign.read_bytes() == before
