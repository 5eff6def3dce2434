"""The multiplicative components as tables for people, with periods and scenarios side by side."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd

from studio.analyses.components.model import Components, component_table, net_migration, net_table
from studio.analyses.components.run import ComponentResult, Decomposition
from studio.analyses.components.settings import COMPONENTS
from studio.analyses.view import View
from studio.display import Listing

MAIN_EFFECTS = ("T", "O", "D", "A")
_HINTS = {"component": "; ".join(f"{name}: {words.lower()}" for name, words in COMPONENTS.items())}


def table_views(result: ComponentResult) -> Iterator[View]:
    """First the family "summary", short enough to read, and then the "full" ones. What was asked for leads in each."""

    def table(key: str, title: str, frame: Callable[[Decomposition], pd.DataFrame]) -> View:
        return View(key, title, "table", partial(_listing, title, result, frame))

    if result.scenarios:
        yield table("summary/net", "Net migration, observed and projected", partial(_net, result))
    if result.settings.ratio:
        yield table("summary/ratios", "Ratios of the level and the shares", partial(_ratios, names=MAIN_EFFECTS))
    yield table("summary/shares", "Level and shares", partial(_over_time, names=MAIN_EFFECTS))
    yield table("summary/interaction", "Origin-destination interaction", partial(_over_time, names=["OD"]))
    if result.scenarios:
        yield table("full/flows", "Projected flows", partial(_flows, result))
        if any(part.cube.ages for part in result.parts.values()):
            yield table("full/net", "Projected net migration by age", partial(_net_by_age, result))
    if result.settings.ratio:
        yield table("full/ratios", "Ratios of all components", partial(_ratios, names=list(COMPONENTS)))
    if any(len(part.cube.periods) > 1 for part in result.parts.values()):
        title, frame = "Net migration over time", partial(result.to_frame, "net_by_period")
        yield View.of_frame("full/net_by_period", title, frame, headings={"rate": "Per 1,000 people"})
    yield table("full/components", "All components", partial(_over_time, names=list(COMPONENTS)))


def _net(result: ComponentResult, part: Decomposition) -> pd.DataFrame:
    nets = {name: net_migration(flows).sum(axis=1).round() for name, flows in result.outcomes(part).items()}
    return pd.DataFrame({"region": part.cube.regions, **nets})


def _listing(title: str, result: ComponentResult, frame: Callable[[Decomposition], pd.DataFrame]) -> Listing:
    table = result.stack(frame)
    table = table.drop(
        columns=[name for name in ("origin", "destination", "age") if name in table and not _used(table[name])]
    )
    if "component" not in table:
        return Listing(title, table)
    shown, of_level = set(table["component"]), table["component"].iloc[0] == "T"
    if shown == {"OD"}:
        table = table.drop(columns="component")
    elif shown <= set(MAIN_EFFECTS):
        table = table.assign(component=table["component"].map(COMPONENTS))
    decimals = {name: 4 if of_level and name != "ratio" else 3 for name in table.columns}
    return Listing(title, table, {"of": "Region or age"}, _HINTS, decimals=decimals)


def _used(labels: pd.Series) -> bool:
    return any(labels.dropna().unique())


def _side_by_side(part: Decomposition, columns: dict[str, Components], names: Sequence[str]) -> pd.DataFrame:
    tables = {
        heading: component_table(part.cube, {name: values for name, values in components.items() if name in names})
        for heading, components in columns.items()
    }
    labels = next(iter(tables.values())).drop(columns="value")
    if names == MAIN_EFFECTS:  # each has one label at most
        of = labels[["origin", "destination", "age"]].astype(object).fillna("").sum(axis=1)
        labels = pd.DataFrame({"component": labels["component"], "of": of})
    return labels.assign(**{heading + " " * (heading in labels): table["value"] for heading, table in tables.items()})


def _in_period(part: Decomposition, place: int) -> Components:
    return {name: values[place] for name, values in part.components.items()}


def _over_time(part: Decomposition, names: Sequence[str]) -> pd.DataFrame:
    columns = {period or "value": _in_period(part, place) for place, period in enumerate(part.cube.periods)}
    for number, projection in enumerate(part.projections, 1):
        columns[f"scenario {number}" if len(part.projections) > 1 else "projected"] = projection.components
    return _side_by_side(part, columns, names)


def _ratios(part: Decomposition, names: Sequence[str]) -> pd.DataFrame:
    columns = {part.cube.periods[place]: _in_period(part, place) for place in part.compared}
    return _side_by_side(part, {**columns, "ratio": part.ratios}, names)


def _flows(result: ComponentResult, part: Decomposition) -> pd.DataFrame:
    columns = {name: {"ODA": flows} for name, flows in result.outcomes(part).items()}
    return _side_by_side(part, columns, ["ODA"]).drop(columns="component")


def _net_by_age(result: ComponentResult, part: Decomposition) -> pd.DataFrame:
    nets = {name: net_migration(flows).ravel() for name, flows in result.outcomes(part).items()}
    return net_table(part.cube, part.cube.counts[-1]).drop(columns="net").assign(**nets)
