"""Add countries, describe them, and compare them in one go."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFrame

from studio.analyses.comparison.countries import Country, Described, countries_of, describe
from studio.analyses.comparison.result import COUNTRIES_FILE, Comparison
from studio.analyses.comparison.run import compare
from studio.analyses.comparison.settings import ComparisonSettings
from studio.output import write_table
from studio.problems import InputError
from studio.project.opening import countries_in, is_project, read_system
from studio.settings import Run

from ...dialogs import TABLES_IN, TABLES_OUT, accept_files, choose_files, choose_folder, save_as, take_files
from ...repository import RepositoryDialog
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import button, column, label, labelled, menu_button, row
from ...widgets.form import SettingsForm
from ...widgets.page import Page
from .editing import CountryTable
from .views import ComparisonViews

COUNTRY_FILES = {"IMAGE archives and projects": ".zip .mstudio"}
NEW_WORK = ComparisonSettings(region_distance="effective")


class CountriesPage(Page):
    """Until the first run, the list of countries lives here; after it, each change is a new run."""

    watches = ("comparison",)
    makes = "comparison"

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Compare")
        self.countries: tuple[Country, ...] = ()
        self._development = pd.DataFrame()
        self._details_file: Path | None = None
        self._reading, self._opening = TaskSlot(session.tasks, self), TaskSlot(session.tasks, self)
        self.form, self.views, self.list = SettingsForm(NEW_WORK), ComparisonViews(session), CountryTable()
        self._interval = labelled("Interval", self.views.interval, "Different intervals are never compared.")
        self._adding = {
            "From the repository…": self.browse_repository,
            "From files…": self.choose_files,
            "From a folder…": self.choose_folder,
            "The loaded data": self.add_loaded_data,
        }
        self._editor = self._editor_card()
        self.add_settings(self._interval, self.form)
        self.set_panes([self.views.chart, self._editor], self.views.table, (3, 2))
        self.setAcceptDrops(True)
        self.form.changed.connect(self._follow_form)
        self.list.edited.connect(self._edit)
        self.list.refused.connect(self.show_error)
        self.slot.busy_changed.connect(self._follow_run)
        for slot in (self._reading, self._opening):
            session.opened.connect(slot.abandon)

    def _editor_card(self) -> QFrame:
        tables = {"Read details and indicators…": self.choose_details, "Save this table…": self.save_details}
        remove = button("Remove", self.remove_chosen, "link", "Take the selected countries out of the comparison")
        controls = menu_button("Add", self._adding), remove, menu_button("Table", tables)
        heading = row(label("Countries", "heading", wrap=False), None, *controls, spacing=4)
        heading.setContentsMargins(5, 3, 3, 0)
        card, layout = QFrame(), column(heading, self.list, spacing=3)
        layout.setContentsMargins(2, 2, 2, 3)
        card.setLayout(layout)
        card.setProperty("role", "card")
        return card

    @property
    def result(self) -> Comparison | None:
        return self.session.result("comparison")

    def restore(self) -> None:
        kept = self.result or Comparison(NEW_WORK, ())
        self.countries, self._development, self._details_file = kept.countries, kept.development, None
        self.form.set_settings(kept.settings)

    def run(self) -> None:
        self.list.setCurrentCell(-1, -1)  # takes in a cell that is still being typed
        work = partial(compare, [self._with_zones(country) for country in self.countries], self.form.settings())
        rest = self.session.workers(), self._development, read_system
        self.start(lambda progress: work(progress, *rest), self._keep, "Comparing")

    def repeat(self) -> Run | None:
        return self.result.repeat() if self.result else None

    def copy_command(self) -> None:
        super().copy_command()
        if self.result and COUNTRIES_FILE in self.result.repeat().further:
            self.session.say(f"Copied. The command reads {COUNTRIES_FILE}: choose Table, then “Save this table…”.")

    def refresh(self) -> None:
        self.list.show_countries(self.countries)
        self._interval.setVisible(bool(self.result))
        if self.result:
            self.views.show(self.result)
        else:
            self.views.say(
                "Check each country's interval, and add its households for the intensity of all moves. "
                "Type them in, or read them with any development indicators from a file: choose Table, above the list. "
                "Then press Compare. The details can also be changed afterwards."
            )
        self.views.table.setVisible(bool(self.result))
        self._show_state()

    def _show_state(self) -> None:
        if self.countries:
            waiting = any(not country.sweep and not country.problem for country in self.countries)
            self.show_results(self.result, self.result is not None and self.form.differs_from(self.result.settings))
            if waiting and self.result and not self.slot.busy:
                self.banner.say("Some countries have not been run yet.", "info", {"Run them": self.submit})
        else:
            text = (
                "Add IMAGE archives, saved projects or the data that you have loaded. Each country is swept across "
                "scales, so that the number of its zones does not decide where it ranks."
            )
            self.show_placeholder("Which countries move most, and how far?", text, self._adding)

    # Adding and describing countries.

    def browse_repository(self) -> None:
        dialog = RepositoryDialog(self.session, self, several=True)
        dialog.downloaded.connect(self.add)
        dialog.open()

    def choose_files(self) -> None:
        self.add(choose_files(self.session, self, "Add countries", COUNTRY_FILES, several=True))

    def choose_folder(self) -> None:
        if folder := choose_folder(self.session, self, "Add a folder of archives"):
            self.add([folder])

    def add_loaded_data(self) -> None:
        project, system = self.session.project, self.session.system
        if system is None:
            self.show_error(InputError("No data is loaded. Load a country on the Data tab first."))
        elif any(self._with_zones(country).system is system for country in self.countries):
            self.session.say(f"{system.title} is in the comparison already.", "info")
        else:
            path = project.data.path if project.data and project.data.arguments() == [project.data.path] else None
            country = Country.of(path if path and not (system.links_edited or system.group) else system)
            name = " · ".join(filter(None, (country.name or system.name, system.group_words())))
            self.add([replace(country, name=name, system=system)])

    def add(self, sources: Sequence[Path | Country]) -> None:
        self._take_in(sources)
        if projects := [country for country in self.countries if is_project(country.path) and not country.sweep]:
            self._opening.start(lambda _: {one.path: countries_in([one]) for one in projects}, self._spread)

    def _take_in(self, sources: Sequence[Path | Country]) -> None:
        known = self.countries
        self._change(countries_of([*known, *sources]))
        if self._details_file and len(self.countries) > len(known):
            self.read_details(self._details_file, known)

    def _spread(self, found: Mapping[str | None, Sequence[Country]]) -> None:
        """A project of several data sets is a country for each."""
        several = [country.path for country in self.countries if len(found.get(country.path, ())) > 1]
        if several:
            self.countries = tuple(country for country in self.countries if country.path not in several)
            self._take_in([part for path in several for part in found[path]])

    def remove_chosen(self) -> None:
        if chosen := self.list.chosen():
            self.list.clearSelection()
            self._change([country for country in self.countries if country.dataset not in chosen])
        else:
            self.session.say("Select the countries to remove first.", "info")

    def choose_details(self) -> None:
        for path in choose_files(self.session, self, "Read a table of countries", TABLES_IN):
            self.read_details(path)

    def read_details(self, path: Path, but_for: Sequence[Country] = ()) -> None:
        """The table also describes countries that are added later, leaving those `but_for` as the user has them."""

        def take(described: Described) -> None:
            self._details_file, self._development = path, described.development
            new = {country.dataset: country for country in (*described.countries, *but_for)}
            self._change([new.get(country.dataset, country) for country in self.countries])
            for note in described.notes:
                self.session.say(note.text, note.level)

        countries = self.countries
        self._reading.start(lambda _: describe(countries, path), take, self.show_error, "Reading the table")

    def save_details(self) -> None:
        details = Comparison(ComparisonSettings(), self.countries, self._development).details
        save_as(self.session, self, "countries", TABLES_OUT, partial(write_table, details, title="Countries"))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if not self.slot.busy:
            accept_files(event)

    def dropEvent(self, event: QDropEvent) -> None:
        paths = list(map(Path, take_files(self.session, event)))
        endings = set(TABLES_IN["Tables"].split()) - {".zip"}  # here a zip is a country's archive
        tables = [path for path in paths if path.suffix.lower() in endings]
        self.add([path for path in paths if path not in tables])
        for path in tables[:1]:
            self.read_details(path)

    # Keeping the result in step.

    def _edit(self, edited: Country) -> None:
        self._change([edited if country.dataset == edited.dataset else country for country in self.countries])

    def _change(self, countries: Sequence[Country]) -> None:
        self.countries = tuple(countries)
        self.error.hide()
        self.list.show_countries(self.countries)
        if self.result:
            kept = tuple(replace(country, system=None) for country in countries)
            changed = replace(self.result, countries=kept, development=self._development)
            if changed.compared:
                self.session.set_result("comparison", changed)
            elif (run := self.session.run("comparison")) and not run.kept:
                self.session.change(f"delete “{run.label}”", self.session.project.without(run.id))
        self.invalidate()

    def _keep(self, comparison: Comparison) -> None:
        systems = {country.dataset: country.system for country in self.countries}
        self.countries = tuple(replace(one, system=systems.get(one.dataset)) for one in comparison.countries)
        self.session.set_result("comparison", comparison)
        self._follow_form()

    def _with_zones(self, country: Country) -> Country:
        """A result keeps no zones, but they may be those of one of the data sets."""
        held = [self.session.system, *(data_set.system for data_set in self.session.project.data_sets)]
        alike = (one for one in held if one and country.sweep and country.sweep.fingerprint == one.fingerprint)
        return replace(country, system=next(alike, country.system))

    def _follow_form(self) -> None:
        """The benchmark and the populations need no new sweeps, so they apply as they are typed."""
        with suppress(InputError):
            if (
                self.result
                and (changed := self.result.with_settings(self.form.settings())).settings != self.result.settings
            ):
                self.session.set_result("comparison", changed, topic="comparison settings")
        self._show_state()

    def _follow_run(self, busy: bool) -> None:
        self._editor.setEnabled(not busy)
        self._show_state()
