"""The report's section on the make-up of the population."""

from studio.analyses.composition.run import CompositionResult
from studio.analyses.composition.views import views
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import capitalised, fixed

_SOURCE = (
    "Rodríguez-Vignoli, J. and Rowe, F. (2018). How is internal migration reshaping metropolitan populations in Latin "
    "America? A new method and new evidence. Population Studies. doi:10.1080/00324728.2017.1416155"
)
_STAYERS = {
    "diagonal": "the diagonal of the table of flows",
    "population": "each group's population at the end, less its inflow",
}
_MOST_ROWS_ON_A_PAGE = 30


def section(found: CompositionResult) -> Section:
    own = views(found)
    method = (
        "The impact of migration on a place's make-up is a statistic among those who end the period there, less the "
        "same among those who began it there (Rodríguez-Vignoli and Rowe, 2018). The statistic among those who stayed "
        f"divides it into the parts of arrivals and of departures. The stayers are {_STAYERS[found.stayers]}. People "
        "are classed as they were when counted, so a trait that moving itself changes, as it may schooling or work, "
        "is credited to migration. Births, deaths and moves abroad play no part."
    )
    is_short = len(found.table) <= _MOST_ROWS_ON_A_PAGE
    return Section(
        "Whom migration takes and leaves",
        findings(found),
        (*own.blocks("map/impact", "parts"), *(own.blocks("table") if is_short else ())),
        found.notes,
        methods=(method,),
        sources=(_SOURCE,),
        runs=(found.repeat(),),
        supplements=() if is_short else (own["table"].block(),),
    )


def findings(found: CompositionResult) -> tuple[str, ...]:
    """How widely it rose and fell, and the place at each end."""
    impacts, unit = found.table["impact"].dropna(), found.system.unit
    if not impacts.any():
        return (f"{capitalised(found.statistic)}: migration changed it in no {unit}.",)
    doubt = " The diagonal may not be those who stayed: see the warning." if _is_doubtful(found) else ""
    spread = (
        f"{capitalised(found.statistic)}: migration raised it in {counted((impacts > 0).sum(), unit)} and lowered it "
        f"in {(impacts < 0).sum():,}.{doubt}"
    )
    ends = {"rose": impacts[impacts > 0].nlargest(1), "fell": impacts[impacts < 0].nsmallest(1)}
    return spread, *(_of_place(found, end.index[0], verb) for verb, end in ends.items() if len(end))


def _is_doubtful(found: CompositionResult) -> bool:
    return any(note.text.startswith("The diagonal was taken") for note in found.notes)


def _of_place(found: CompositionResult, place: int, verb: str) -> str:
    row = found.table.iloc[place]
    end, start, arrivals, departures = (
        fixed(row[name], 2 if abs(row["impact"]) >= 0.05 else 4)
        for name in ("factual", "counterfactual", "by_inflow", "by_outflow")
    )
    arrivals, departures = (f"+{part}" if part[:1].isdigit() else part for part in (arrivals, departures))
    parts = f" ({arrivals} through arrivals, {departures} through departures)" if arrivals else ""
    return f"It {verb} most in {found.system.labels[place]}, to {end} from {start} without migration{parts}."
