import shutil

from benches import THESIS, read_json, short_tables, virialab, write_files

from virialab.config.configuration import demo_configuration, load_configuration


def test_the_demo_shows_the_truth_and_its_log_alone_gives_the_same_numbers(tmp_path):
    done = virialab("demo", "--no-report", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "simulator's truth" in done.stdout and "quadrupole" in done.stdout and "time left" in done.stderr
    run = tmp_path / "runs" / "demo-1"
    results = read_json(run / "results.json")
    assert list(results["samples"]) == ["Ar", "M08", "M16", "M22", "M33", "M46", "M66", "N2O"]
    assert results["findings"] == []

    (tmp_path / "alone").mkdir()
    shutil.copy(run / "log.jsonl", tmp_path / "alone")
    assert "SIMULATED" in virialab("reprocess", "alone", "--out", "again", "--no-report", cwd=tmp_path).stdout
    assert read_json(tmp_path / "again" / "results.json") == results


def test_init_writes_the_demo_and_overwrites_nothing(tmp_path):
    assert virialab("init", tmp_path).returncode == 0
    assert load_configuration(tmp_path) == demo_configuration()
    assert (tmp_path / "examples/launier-1980/isotherms.csv").read_bytes() == (
        THESIS / "isotherms.csv"
    ).read_bytes()
    assert virialab("init", tmp_path).returncode == 2


def test_errors_are_sentences_and_no_run_is_overwritten(tmp_path, short_run):
    campaign = write_files(tmp_path, short_tables())
    before = (short_run / "log.jsonl").read_bytes()
    for arguments, cause in [
        (("run", campaign, "--out", short_run), "never overwritten"),
        (("reprocess", THESIS, "--out", short_run), "never overwritten"),
        (("run", tmp_path / "none.toml", "--out", tmp_path / "x"), "none.toml"),
        (("run", campaign, "--out", tmp_path / "x", "--method", "best"), "--method"),
    ]:
        done = virialab(*arguments)
        assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr
    assert (short_run / "log.jsonl").read_bytes() == before
