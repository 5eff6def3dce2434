"""The IMAGE Repository: its catalogue, and downloads that are kept for next time."""

import csv
import difflib
import os
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from studio.data.bundles import members_of
from studio.locations import RESOURCES, cache_folder
from studio.problems import InputError, first_few
from studio.progress import Progress

COMMIT = "5bd45938960af49d65f807fdd1ee9b4615806f7f"
ADDRESS = f"https://raw.githubusercontent.com/IMAGE-Project/IMAGE_Data/{COMMIT}"
ADDRESS_VARIABLE = "MIGRATION_STUDIO_REPOSITORY"
CREDIT = (
    "Data from the IMAGE Repository (github.com/IMAGE-Project/IMAGE_Data), gathered by the IMAGE project: "
    "Internal Migration Around the GlobE. Please credit the project, and the data's own source, in what you publish."
)
_PATIENCE_SECONDS = 15


@dataclass(frozen=True)
class CatalogueEntry:
    """One country and year. `source` is census or register; `measure` is migrants, moves or latest moves."""

    country: str
    year: int
    zones: int
    interval_years: int
    source: str
    measure: str
    dataset: str

    @cached_property
    def title(self) -> str:
        """Country and year, and whatever tells the set from others of both."""
        twins = [entry for entry in catalogue() if (entry.country, entry.year) == (self.country, self.year)]
        words = {
            "zones": f"{self.zones} zones",
            "interval_years": f"{self.interval_years}-year",
            "measure": self.measure,
        }
        telling = [text for fact, text in words.items() if len({getattr(twin, fact) for twin in twins}) > 1]
        return f"{self.country} {self.year}" + (f" ({telling[0]})" if telling else "")

    @property
    def path(self) -> Path:
        """Where the archive is kept, once downloaded."""
        return cache_folder() / f"image-{COMMIT[:7]}" / f"{self.dataset}.zip"


@cache
def catalogue() -> tuple[CatalogueEntry, ...]:
    _, *rows = csv.reader((RESOURCES / "catalogue.csv").read_text(encoding="utf-8").splitlines())
    return tuple(CatalogueEntry(row[0], int(row[1]), int(row[2]), int(row[3]), row[4], row[5], row[6]) for row in rows)


def entry_of(name: str) -> CatalogueEntry | None:
    """The set with this name, file name or title, if the catalogue has it."""
    wanted = name.lower().removesuffix(".zip")
    return next((entry for entry in catalogue() if wanted in (entry.dataset.lower(), entry.title.lower())), None)


def search(words: str) -> list[CatalogueEntry]:
    """The sets whose country, year, source or name holds each of the words."""
    texts = {entry: f"{entry.country} {entry.year} {entry.source} {entry.dataset}".lower() for entry in catalogue()}
    return [entry for entry, text in texts.items() if all(word in text for word in words.lower().split())]


def download(name: str, progress: Progress | None = None) -> Path:
    """The archive of a set, or of a country that has only one; fetched unless a sound copy is already here."""
    import pooch
    from requests import RequestException

    entry = _meant(name)
    if _is_sound(entry.path):
        return entry.path
    address = f"{os.environ.get(ADDRESS_VARIABLE, ADDRESS).rstrip('/')}/{entry.dataset}/{entry.dataset}.zip"
    meter = _Meter(progress or Progress(), f"Downloading {entry.title}")
    meter.update(0)
    pooch.get_logger().setLevel("WARNING")
    try:
        entry.path.unlink(missing_ok=True)
        fetch = pooch.HTTPDownloader(meter, chunk_size=16_384, timeout=_PATIENCE_SECONDS)
        pooch.retrieve(address, None, entry.path.name, entry.path.parent, downloader=fetch)
    except RequestException as error:
        raise InputError(f"{entry.dataset} could not be downloaded: {_reason(error, meter, address)}") from error
    except OSError as error:
        raise InputError(f"{entry.dataset} could not be saved in {entry.path.parent}: {error.strerror}.") from error
    if not _is_sound(entry.path):
        entry.path.unlink()
        raise InputError(
            f"What arrived for {entry.dataset} is not a whole archive. The connection may have been cut, "
            "or the network may want you to sign in first. Try again."
        )
    return entry.path


def _meant(name: str) -> CatalogueEntry:
    if entry := entry_of(name):
        return entry
    of_country = [entry for entry in catalogue() if name.lower() in entry.country.lower()]
    if len(of_country) == 1 and of_country[0].country.lower() == name.lower():
        return of_country[0]
    names = [entry.dataset for entry in catalogue()]
    near = [entry.dataset for entry in of_country] or difflib.get_close_matches(name, names)
    hint = f"The nearest are {first_few(near)}." if near else "See its list for the names."
    raise InputError(f"The IMAGE Repository has no set called “{name}”. {hint}")


def _is_sound(path: Path) -> bool:
    try:
        members = members_of(path)
        for member in members:
            member.read()  # a zip checks each file's sum as it is read
    except InputError:
        return False
    return bool(members)


@dataclass
class _Meter:
    """A `Progress` in the shape of the progress bar that pooch expects."""

    progress: Progress
    text: str
    total: int = 0
    done: int = 0

    def update(self, size: int) -> None:
        self.progress.check()
        self.done += size
        self.progress.report(self.text, min(self.done, self.total), self.total)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        self.progress.check()


def _reason(error: Exception, meter: _Meter, address: str) -> str:
    from requests.exceptions import ProxyError, SSLError

    by_browser = f"Fetch {address} with your browser, and open that file."
    if isinstance(error, SSLError) and not meter.done:
        return (
            "the server's certificate could not be checked. Some universities' networks put their own in its place. "
            f"{by_browser} Or set REQUESTS_CA_BUNDLE to the network's certificate."
        )
    if isinstance(error, ProxyError):
        return f"the network's proxy did not let the request through. {by_browser}"
    if (response := getattr(error, "response", None)) is not None:
        meaning = "it has no such file" if response.status_code == 404 else response.reason
        return f"the server answered {response.status_code} ({meaning}). Try again later."
    if meter.total or meter.done:
        return "the connection was cut. Nothing was kept; try again."
    return (
        "the IMAGE Repository can't be reached, so this computer may be offline. Check the connection and try again. "
        "Sets that were downloaded before still open."
    )
