"""The user's own regions, designed or read from a file, and how they compare with random ones."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QWidget

from studio.aggregation.merging import aggregate
from studio.aggregation.region_settings import run_on
from studio.analyses.overview.indicators import local_listing, members_listing
from studio.analyses.regions.views import chance_view
from studio.charts.maps import zonation_map
from studio.data.matching.zonations import chosen_column, is_of_zones, read_zonation, region_columns
from studio.data.needs import refusal
from studio.display import Listing
from studio.indicators.catalogue import SWEPT
from studio.parents import code_levels
from studio.problems import counted
from studio.progress import Progress
from studio.project.kept_run import KeptRun
from studio.reports.regions_export import FORMATS, export_regions
from studio.settings import Run
from studio.sweeps.findings import against_chance
from studio.sweeps.result import SweepResult
from studio.sweeps.settings import WorkerSettings
from studio.system import Zonation, ZoneSystem

from ...dialogs import TABLES_IN, accept_files, choose_files, save_as, take_files
from ...session import Session
from ...widgets.controls import Choice, button, label, labelled
from ...widgets.page import Page
from ...widgets.pane import Maker, Pane, Slow
from ...widgets.scales import AxisChoice, DistanceChoice, IndicatorChoice, scale_chart_maker

BY_SCALE = "By scale"


def export_regions_as(session: Session, parent: QWidget, regions: Callable[[], ZoneSystem]) -> None:
    save_as(session, parent, "Regions", FORMATS, lambda path: export_regions(regions(), path))


def _chance_table(
    sweep: SweepResult, regions: Callable[[], ZoneSystem], workers: WorkerSettings, progress: Progress
) -> Listing:
    merged_from = regions().merged_from
    assert merged_from
    listing = chance_view(against_chance(sweep, merged_from[1], progress, workers)).make()
    return replace(listing, subtitle=sweep.system.caption([sweep.settings.by]))


class RegionsPage(Page):
    """Shows one set of regions, wherever it came from. A subclass makes further ones."""

    watches = ("regions", "sweep")
    makes = "regions"

    def __init__(self, session: Session, run_text: str) -> None:
        super().__init__(session, run_text)
        self.indicator = IndicatorChoice(SWEPT, "migrants", session=session)
        self.axis = AxisChoice(session)
        self.indicator.setMinimumContentsLength(16)
        self.distance = DistanceChoice(session)
        hint = "The regions with their indicators as GeoPackage or shapefile, or their flows as a table"
        self.map = Pane(session, button("Export the regions…", self.export, "link", hint))
        self.chart, self.table = Pane(session, self.indicator, self.axis), Pane(session)
        self.set_panes([self.map, self.chart], self.table, (1, 1))
        self.indicator.currentIndexChanged.connect(self._draw_chart)
        self.axis.currentIndexChanged.connect(self._draw_chart)
        self.chart.switched.connect(self._offer_controls)
        self._on_view: tuple[Callable[[], ZoneSystem], str] | None = None
        self._tree: dict[str, Maker] = {}

    @property
    def regions(self) -> ZoneSystem | None:
        return self.session.result("regions")

    def invite(self) -> None:
        """Say what this page does, while there are no regions."""

    def on_view(self, run: KeptRun) -> tuple[Callable[[], ZoneSystem], str]:
        """What makes the regions to be shown, and their name."""
        return self.session.regions_maker(run), run.label

    def tree_makers(self, run: KeptRun) -> dict[str, Maker]:
        """The "dendrogram" and the "merges", where the regions have them."""
        return {}

    def make_regions(self, zonation: Callable[[ZoneSystem, Progress], Zonation], text: str) -> None:
        system, distance = self.session.loaded_system(), self.distance.rule
        done = self.session.filer("regions")
        self.start(lambda progress: aggregate(system, zonation(system, progress), distance), done, text)

    def refresh(self) -> None:
        run = self.session.run("regions")
        if run is None:
            (self.invite if self.session.system else self.ask_for_data)()
            return
        regions, _ = self._on_view = self.on_view(run)
        self._tree = self.tree_makers(run)
        tables: dict[str, Maker | Slow] = {
            "The regions": lambda: local_listing(regions()),
            "Their zones": lambda: members_listing(regions()),
        }
        sweep, workers = self.session.current_result("sweep"), self.session.workers()
        if sweep and run.zonation and not self.session.project.out_of_date(run.id):
            tables["Against random regions"] = Slow(partial(_chance_table, sweep, regions, workers), "Comparing")
        if self._tree:
            tables["Every merge"] = self._tree["merges"]
        self.map.set_view(lambda: zonation_map(regions()), "map")
        self.table.set_views(tables)
        self._draw_chart()
        self.show_results(run.result)

    def export(self) -> None:
        if run := self.session.run("regions"):
            export_regions_as(self.session, self, self.on_view(run)[0])

    def _draw_chart(self) -> None:
        sweep, system = self.session.current_result("sweep"), self.session.system
        charts: dict[str, Maker] = {"Dendrogram": self._tree["dendrogram"]} if self._tree else {}
        if sweep:
            maker = scale_chart_maker(self.session, sweep, self.indicator.value, self.axis.value, self._on_view)
            charts[BY_SCALE] = maker
        if charts:
            self.chart.set_views(charts)
        elif system and (error := refusal(system, "neighbours", "Comparing with chance")):
            self.chart.refuse(error)
        else:
            self.chart.say("Run “Random zonations” to see how these regions compare with chance.")
        self._offer_controls()

    def _offer_controls(self) -> None:
        for control in (self.indicator, self.axis):
            control.setVisible(self.chart.picker.value == BY_SCALE)


class OwnRegionsPage(RegionsPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Load")
        self.source = Choice()
        self._file: str | None = None
        advice = "A table of zones and their regions, a field of the boundaries, or the start of the zones' codes."
        self._source_field = labelled("Take the regions from", self.source)
        self.column = Choice()
        self._column_field = labelled("Column of regions", self.column)
        self._column_field.hide()
        choose = button("Choose a table…", self.choose)
        self.add_settings(label(advice, "muted"), self._source_field, self._column_field, choose, self.distance.field)
        self.source.activated.connect(self._read_afresh)
        self.column.activated.connect(self.submit)
        self.setAcceptDrops(True)

    def choose(self) -> None:
        for path in choose_files(self.session, self, "Choose a table of zones and their regions", TABLES_IN):
            self.open_file(str(path))

    def open_file(self, file: str) -> None:
        self._refresh_if_seen()  # or a later `restore` would put another file in its place
        self._file = file
        self._offer_sources()
        self.source.set_value(file)
        self._read_afresh()

    def _read_afresh(self) -> None:
        self._offer_columns({}, None)
        self.submit()

    def _offer_columns(self, columns: dict[str, int], taken: str | None) -> None:
        choices = {name: f"{name} ({counted(count, 'region')})" for name, count in columns.items()}
        self.column.set_choices(choices if len(choices) > 1 else {})
        self.column.set_value(taken)
        self._column_field.setVisible(len(choices) > 1)

    def run(self) -> None:
        system, column = self.session.loaded_system(), self.column.value
        if (source := self.source.value) is None:
            self.choose()
        elif source == self._file and column is None:
            self.start(lambda _: region_columns(source, system), partial(self._read, source), "Reading the regions")
        else:
            self.make_regions(lambda system, _: read_zonation(source, system, column=column), "Reading the regions")

    def _read(self, file: str, columns: tuple[dict[str, int], str]) -> None:
        """The table's columns are listed first, so that another can be picked if the likeliest is refused."""
        self._offer_columns(*columns)
        self.make_regions(lambda system, _: read_zonation(file, system), "Reading the regions")

    def repeat(self) -> Run | None:
        return replace(run_on(self.regions, "indicators"), further=("--local",)) if self.regions else None

    def command_line(self, run: Run) -> str:
        """Of the group on view, as the table is, whichever the regions were first made with."""
        regions = self.session.run("regions")
        return self.session.project.command_line(run, regions=regions.id if regions else None)

    def restore(self) -> None:
        """Load then reads the table or the field that the regions on view came from."""
        run = self.session.run("regions")
        if not (run and run.zonation and isinstance(source := run.zonation.source, str)):
            return
        is_field = run.zones is not None and is_of_zones(source, run.zones)
        self._file = self._file if is_field else source
        self._offer_sources()
        self.source.set_value(source)
        column = chosen_column(run.zonation)
        self.column.set_choices({column: column} if column else {})
        self._column_field.setVisible(column is not None)

    def refresh(self) -> None:
        self._offer_sources()
        super().refresh()

    def invite(self) -> None:
        text = "Load provinces, labour markets or any other regions, and see how they compare with random ones."
        if self.source.count() > 1:
            text += " If the zones' fields or codes give them, choose that under “Take the regions from”."
        self.show_placeholder("Bring your own regions", text, {"Choose a table of regions…": self.choose})

    def _offer_sources(self) -> None:
        system = self.session.system
        sources: dict[str | None, str] = {self._file: Path(self._file).name if self._file else "A table"}
        if system:  # those that make regions on the map come first
            for name, texts in system.parents.items():
                sources[name] = f"The field {name} ({counted(len(set(texts) - {''}), 'region')})"
            sources.update(code_levels(system))
            sources |= {name: f"The field {name}" for name in system.attributes if name not in sources}
        self.source.set_choices(sources)
        self._source_field.setVisible(self._file is not None or self.source.count() > 1)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.session.system:
            accept_files(event, TABLES_IN)

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_file(take_files(self.session, event)[0])
