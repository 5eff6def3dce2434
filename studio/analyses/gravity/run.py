"""Gravity regression: flows explained by their ends and by what lies between them (Buonomo 2018, chapter 3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.common.results import TableResult
from studio.analyses.common.zone_variables import birthplace_grouping, moves_table, pairs_table
from studio.analyses.gravity.fitting import fit_models
from studio.analyses.gravity.movements import birthplace_shares, busiest_places
from studio.analyses.gravity.observations import AT_BIRTHPLACE, Observations, column_named, observations_of, variable
from studio.analyses.gravity.settings import GravityFiles, GravitySettings
from studio.data.estimated import model_caution
from studio.data.groups import Inputs, Source, each_group, named_input, read_inputs, stacked
from studio.data.matching.codes import Matcher
from studio.data.needs import require
from studio.data.tables import names
from studio.data.tables.table import Table
from studio.interaction.design import Variables
from studio.interaction.regression import Regression
from studio.interaction.terms import Part, parts_of
from studio.problems import InputError, Note, counted, first_few
from studio.progress import Progress
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers


@dataclass(frozen=True, eq=False)
class GravityGroup:
    """`models` were fitted to the same rows, and stand in order of AIC; `flows` are those among the busiest places."""

    models: tuple[Regression, ...]
    migrants: float
    flows: pd.DataFrame
    birthplace_shares: pd.DataFrame | None


@dataclass(frozen=True, eq=False, repr=False)
class GravityResult(TableResult):
    """`inputs` is empty where the flows were those of `system`, which is None where no term needed it."""

    inputs: Inputs
    system: ZoneSystem | None
    settings: GravitySettings
    parts: dict[str, GravityGroup]
    notes: tuple[Note, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """Term, estimate, se, z and p; each model ends with n, deviance and aic. Several are told apart by `model`."""
        tables = {
            group: stacked("model" if len(self.settings.terms) > 1 else None, {m.terms: _rows(m) for m in own.models})
            for group, own in self.parts.items()
        }
        return stacked(self.settings.by, tables)

    @property
    def birthplace_shares(self) -> pd.DataFrame | None:
        """Per cent of migrants who leave, return to or bypass their birthplace, if the flows say what it is."""
        tables = {name: own.birthplace_shares for name, own in self.parts.items() if own.birthplace_shares is not None}
        if tables and self.settings.by and names.is_named(self.settings.by, names.BIRTHPLACE):
            return stacked(None, {name: table.iloc[:-1] for name, table in tables.items()})
        return stacked(self.settings.by, tables) if tables else None

    @property
    def best_terms(self) -> str:
        """Of the models that could be fitted to most groups, the one with the lowest AIC over them all."""
        scores: dict[str, list[float]] = {}
        for model in (model for group in self.parts.values() for model in group.models):
            scores.setdefault(model.terms, []).append(model.aic)
        return min(scores, key=lambda terms: (-len(scores[terms]), sum(scores[terms])))

    def title(self, group: str = "", by_files: bool = False) -> str:
        """Whose flows these are."""
        if self.inputs or not self.system:
            return super().title(group, by_files)
        parts = parts_of(self.settings.terms)
        return self.system.caption(_split_by(self.system, self.settings, parts)) + super().title(group, by_files)

    def repeat(self) -> Run:
        run = super().repeat()
        return replace(run_on(self.system, "gravity", *run.settings), data_flag="--zones") if self.system else run

    def made_from(self) -> ZoneSystem | None:
        return self.system

    def _frames(self) -> FrameMakers:
        shares = self.birthplace_shares
        return {"table": lambda: self.table} | ({} if shares is None else {"birthplace_shares": lambda: shares})


def _rows(model: Regression) -> pd.DataFrame:
    measures = pd.DataFrame({"term": ["n", "deviance", "aic"], "estimate": [model.n, model.deviance, model.aic]})
    return pd.concat([model.coefficients, measures], ignore_index=True)


def gravity(
    flows: Source | None = None,
    settings: GravitySettings | None = None,
    progress: Progress | None = None,
    system: ZoneSystem | None = None,
) -> GravityResult:
    """Fit each model in the settings to a table of flows or, with none, to the flows of `system`.

    With a system, terms can also name its `distance`, `contiguous`, `origin_population` and so on.

    >>> settings = studio.GravitySettings(terms="log(origin_population) + log(destination_population) + log(distance)")
    >>> table = studio.gravity(system=studio.sample_country(40), settings=settings).to_frame()
    >>> table["term"].tolist()
    ['intercept', 'log(origin_population)', 'log(destination_population)', 'log(distance)', 'n', 'deviance', 'aic']
    """
    settings, progress = settings or GravitySettings(), progress or Progress()
    if not settings.terms:
        raise InputError("The model needs terms, such as log(origin_population) + log(distance).", "terms")
    parts, inputs, reading = parts_of(settings.terms), {}, settings
    progress.report("Preparing the flows")
    if flows is None and system is not None:
        tables = _system_tables(system, settings, parts)
        reading = GravitySettings(where=settings.where, by=settings.by, swap_ends=settings.swap_ends)
    else:
        tables = inputs = read_inputs(GravityFiles, settings, flows=flows)
        if all(column_named(inputs["flows"].table, p.column) or p.column.casefold() in AT_BIRTHPLACE for p in parts):
            system = None
    zones = Matcher(system.codes, system.names) if system else None
    failures: list[str] = []

    def analyse(own: dict[str, Table]) -> tuple[GravityGroup, list[Note]]:
        if "flows" in own:
            found, notes = observations_of(own["flows"], reading, zones)
        else:
            assert system is not None
            found, notes = Observations.of_system(system), []
        found, variables, more = _complete_rows(found, parts, system)
        models, cautions, failed = fit_models(found, variables, settings, progress)
        failures.extend(failed)
        shares = birthplace_shares(observations_of(own["moves"], reading, zones)[0] if "moves" in own else found)
        group = GravityGroup(models, float(found.flows.sum()), busiest_places(found, system), shares)
        return group, notes + more + cautions

    groups, notes = each_group(tables, settings, analyse, progress)
    if not (groups := {name: group for name, group in groups.items() if group.models}):
        raise InputError(f"The fit {failures[0]}", "terms")
    if system and system.estimated and not inputs.get("flows"):
        notes = (Note(model_caution(system)), *notes)
    return GravityResult(inputs, system, settings, groups, notes)


def _split_by(system: ZoneSystem, settings: GravitySettings, parts: Sequence[Part]) -> list[str]:
    named = [*settings.picking_columns, *(part.column for part in parts)]
    named += names.BIRTHPLACE if any(part.column.casefold() in AT_BIRTHPLACE for part in parts) else ()
    for alike in (names.PERIOD, names.AGE):
        named += alike if any(names.is_named(name, alike) for name in named) else ()
    return [column for column in system.groupings if names.is_named(column, tuple(named))]


def _system_tables(system: ZoneSystem, settings: GravitySettings, parts: list[Part]) -> Inputs:
    """The flows, split only by the groups that the settings name; and all the moves, if they have birthplaces.

    Flows that are neither split, picked nor swapped need no table.
    """
    require(system, "flows", "A regression on the loaded data")
    split = _split_by(system, settings, parts)
    as_held = not (split or settings.where or settings.by or settings.swap_ends)
    frames = {} if as_held else {"flows": pairs_table(system, split)}
    if birthplace_grouping(system):
        frames["moves"] = moves_table(system)
    return {name: named_input(frame, system.heading) for name, frame in frames.items()}


def _complete_rows(
    found: Observations, parts: list[Part], system: ZoneSystem | None
) -> tuple[Observations, Variables, list[Note]]:
    """The rows that have a value for every term of every model, with those values."""
    name = found.table.name
    if not len(found.flows):
        raise InputError(f"{name} has no flows between different places.", "flows")
    read = {part: variable(part, found, system) for part in parts}
    notes = [note for _, own in read.values() for note in own]
    blanks = {"the flow": np.isnan(found.flows)} | {f"“{part.column}”": pd.isna(own) for part, (own, _) in read.items()}
    if empty := [column for column, blank in blanks.items() if blank.all()]:
        message = f"{name} has no values for {first_few(empty)}: every row in use is empty there."
        raise InputError(f"{message} Fill it in, pick other rows, or leave out the term.", "terms")
    complete = ~np.any(list(blanks.values()), axis=0)
    if not complete.all():
        columns = first_few(column for column, blank in blanks.items() if blank.any())
        if not complete.any():
            raise InputError(f"No row of {name} has values for all of {columns}. Leave out a term.", "terms")
        notes.append(Note(f"Left out of {name}: {counted((~complete).sum(), 'row')} with a blank for {columns}."))
    found = found.take(complete)
    if not found.flows.any():
        raise InputError(f"Nobody moves between different places in the rows of {name} that are in use.", "flows")
    variables = {}
    for part, (values, _) in read.items():
        kept = values if complete.all() else values[complete]
        if isinstance(kept, pd.Categorical):
            kept = kept.remove_unused_categories()
        variables[part.key] = _logarithm(part, kept, found) if part.form == "log" else kept
    return found, variables, notes


def _logarithm(part: Part, values: np.ndarray, found: Observations) -> np.ndarray:
    if len(faulty := np.flatnonzero(values <= 0)):
        pairs = [f"{found.places[found.origins[row]]} → {found.places[found.destinations[row]]}" for row in faulty[:3]]
        fault = "zero" if values.min() == 0 else "zero or a negative number"
        raise InputError(
            f"The term “{part.text}” takes the logarithm of {fault} in {counted(len(faulty), 'row')} of "
            f"{found.table.name}, such as {', '.join(pairs)}. Use the column without log, or another one.",
            "terms",
        )
    return np.log(values)
