import os

import pytest

from tests.commands import command

QUICK = "--scales", 10, "--configurations", 1, "--no-model"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "words",
    [
        ("components", "given.csv", "-o", "./given.csv"),
        ("components", "flows.csv", "--project", 2030, "--set", "given.csv", "--components", "given.csv"),
        ("lifetable", "--population", "given.csv", "--probabilities", "given.csv"),
        ("check", "--flows", "given.csv", "-o", "given.csv"),
        ("sweep", "given.mstudio", "--save", "given.mstudio"),
        ("compare", "sample", "given.mstudio", "--save", "given.mstudio"),
    ],
)
def test_an_output_never_replaces_an_input(tmp_path, words):
    given = tmp_path / words[-1]
    given.write_text("the only copy")
    outcome = command(*words)
    assert outcome.status == 2
    assert "which this command reads" in outcome.err
    assert given.read_text() == "the only copy"


def test_an_earlier_output_is_replaced():
    assert [command("sweep", "sample", *QUICK, "-o", "result.csv").status for _ in range(2)] == [0, 0]


def test_outputs_may_share_a_device():
    assert command("sweep", "sample", *QUICK, "--runs", os.devnull, "-o", os.devnull).status == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--runs", "a.csv", "--memberships", "./a.csv"), "would both write"),
        (("--runs", "nowhere/a.csv"), "does not exist"),
        (("-o", "a.pdf"), "can't be saved as .pdf"),
        (("--runs", "a.xls"), "can't be saved as .xls"),
        (("--save", "a.csv"), "ends in .mstudio"),
    ],
)
def test_a_bad_name_is_refused_before_the_data_is_read(tmp_path, words, cause):
    outcome = command("sweep", "missing.zip", *words)
    assert outcome.status == 2
    assert cause in outcome.err
    assert not list(tmp_path.iterdir())
