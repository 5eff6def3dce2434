import pandas as pd
import pytest

from studio.data.image.archive import read_archive
from studio.data.image.repository import catalogue, download, entry_of
from studio.problems import InputError
from studio.progress import Cancelled, Progress
from tests.commands import command
from tests.geography import archive, repository

NAME = "DNK_2011_99"


@pytest.fixture
def body(tmp_path):
    return archive(tmp_path).read_bytes()


def kept(tmp_path):
    return [file.name for file in (tmp_path / "cache").rglob("*") if file.is_file()]


def test_the_list():
    outcome = command("repository")
    assert len(outcome.table()) == 87 and "IMAGE project" in outcome.err
    assert outcome.table(index_col="dataset").loc["Greece_2001_1Y_54", "interval_years"] == 1


def test_each_set_has_a_title_of_its_own():
    assert all(entry_of(entry.title) == entry for entry in catalogue())
    assert entry_of("Greece_2001_5Y_54.zip").title == "Greece 2001 (5-year)"


def test_the_catalogue_has_the_repositorys_facts(shared):
    facts = pd.read_csv(shared / "data/image/catalogue.csv", index_col="dataset")[["year", "zones", "interval_years"]]
    assert pd.DataFrame(catalogue()).set_index("dataset").loc[facts.index, facts.columns].equals(facts)


def test_a_set_is_downloaded_once_and_again_if_damaged(tmp_path, monkeypatch, body):
    with repository(monkeypatch, tmp_path, lambda _: (200, body, len(body))) as server:
        steps = []
        path = download(NAME, Progress(steps.append))
        assert read_archive(path).name == "Denmark 2011" and (steps[-1].done, steps[-1].total) == (len(body), len(body))
        assert command("repository", "denmark").out.strip() == str(path)
        assert server.asked == [f"/{NAME}/{NAME}.zip"]
        path.write_bytes(body[:50])
        assert download(NAME).read_bytes() == body
    assert download(NAME) == entry_of(NAME).path  # with the server gone


@pytest.mark.parametrize("cause", ["404", "connection was cut", "not a whole archive"])
def test_a_failed_download_keeps_nothing(tmp_path, monkeypatch, body, cause):
    answers = {"404": (404, b"", 0), "connection was cut": (200, body[:99], len(body))}
    with repository(monkeypatch, tmp_path, lambda _: answers.get(cause, (200, b"<html>", 6))):
        outcome = command("repository", NAME)
    assert (outcome.status, outcome.out, kept(tmp_path)) == (2, "", []) and cause in outcome.err


def test_offline(tmp_path, monkeypatch):
    with repository(monkeypatch, tmp_path, None):
        pass
    with pytest.raises(InputError, match="may be offline"):
        download(NAME)


def test_cancel(tmp_path, monkeypatch, body):
    progress = Progress(lambda step: step.done and progress.cancel())
    with repository(monkeypatch, tmp_path, lambda _: (200, body, len(body))), pytest.raises(Cancelled):
        download(NAME, progress)
    assert kept(tmp_path) == []


@pytest.mark.parametrize(
    ("name", "hint"), [("Finland", "FIN_2011_19"), ("UK_2001_42", "UK_2001_426"), ("../x", "list")]
)
def test_an_unknown_name(name, hint):
    with pytest.raises(InputError, match=hint):
        download(name)


def test_a_certificate_that_fails_is_not_called_being_offline(tmp_path, monkeypatch):
    with repository(monkeypatch, tmp_path, lambda _: (200, b"", 0)) as server:
        monkeypatch.setenv("MIGRATION_STUDIO_REPOSITORY", server.address.replace("http:", "https:"))
        with pytest.raises(InputError, match=r"certificate.*with your browser") as raised:
            download(NAME)
    assert "offline" not in str(raised.value)
