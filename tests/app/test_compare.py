import json

from benches import THESIS, virialab


def test_both_reductions_stand_side_by_side():
    done = virialab("compare", THESIS, "--monte-carlo", 100)
    assert done.returncode == 0 and "10.5 ± 1.1" in done.stdout and "Monte Carlo" in done.stdout


def test_json_holds_both_and_the_cross_check():
    found = json.loads(virialab("compare", THESIS, "--json", "--monte-carlo", 100, "--seed", 3).stdout)
    assert (found["classic"]["method"], found["rigorous"]["method"]) == ("classic", "rigorous")
    assert found["monte_carlo"]["seed"] == 3 and found["monte_carlo"]["checks"]
