"""`estimate`, which has tables beside its DATA, and with stocks needs none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from studio.analyses.estimate import ANALYSIS
from studio.analyses.estimate.settings import EstimateFiles, EstimateSettings, dialect_of
from studio.cli.common import emit, load_data, options, progress_bar, show_notes
from studio.cli.outputs import check_outputs, output_option
from studio.cli.saving import check_no_choice, choosing_data, save_run, saving
from studio.data.settings import DataSettings
from studio.settings import options_of


@click.command("estimate", help=ANALYSIS.help)
@options(DataSettings, "data", without=("where", "read_as"))
@options(EstimateFiles, "files")
@options(EstimateSettings)
@choosing_data
@saving
@output_option
def command(data: DataSettings, files: EstimateFiles, settings: EstimateSettings, output: Path | None) -> None:
    from studio.analyses.estimate.run import estimate_flows, flows_table
    from studio.data.estimated import mark_file

    if files.stocks and data.totals:
        raise click.UsageError("Give either --totals or --stocks: each makes an estimate by itself.")
    if output:
        check_outputs([("The mark of -o", mark_file(output))])
    data, settings = _shared_out(data, files, settings)
    system = load_data(data) if data.path or data.flows or data.totals else None
    if system is None and files.stocks:
        check_no_choice("DATA")
        if flags := data.arguments():
            raise click.UsageError(
                f"{flags[0]} does not apply to stocks. Save the estimate with -o, and give it as --flows with that."
            )
    with progress_bar() as progress:
        result = estimate_flows(system, settings, progress, like=files.like, stocks=files.stocks)
    show_notes(result.notes)
    save_run(result)
    if output:
        result.save_frame(output)
    else:
        emit(flows_table(result.estimated), None)


def _shared_out(
    data: DataSettings, files: EstimateFiles, settings: EstimateSettings
) -> tuple[DataSettings, EstimateSettings]:
    """--where and --read-as, each given to the table that it is about."""
    conditions, entries = list(map(str, settings.where)), list(map(str, settings.read_as))
    own = [entry for entry in entries if entry.partition(":")[0] in options_of(EstimateFiles)]
    data = replace(data, read_as=[entry for entry in entries if entry not in own])
    settings = replace(settings, where=(), read_as=own)
    if not conditions or not (files.like or files.stocks):
        return replace(data, where=conditions), settings
    if files.stocks:
        for_stocks = (
            _on_columns(files.stocks, "stocks", settings, conditions) if data.path or data.flows else conditions
        )
        for_data = [each for each in conditions if each not in for_stocks or _held(data, [each], "flows", "population")]
        return replace(data, where=for_data), replace(settings, where=tuple(dict.fromkeys(for_stocks)))
    if not data.totals:
        return replace(data, where=conditions), settings
    # The totals' own year is not the pattern's; a year that the totals don't have can only be that.
    of_totals, named = _held(data, conditions, "totals"), {_column(each) for each in settings.like_where}
    for_like = [each for each in _on_columns(files.like or "", "like", settings, conditions) if each not in of_totals]
    for_data = [each for each in conditions if each not in for_like or _held(data, [each], "population")]
    like_where = (*settings.like_where, *(each for each in for_like if _column(each) not in named))
    return replace(data, where=for_data), replace(settings, like_where=like_where)


def _held(data: DataSettings, conditions: Sequence[str], *roles: str) -> list[str]:
    """The conditions on a column that one of these tables of the data has."""
    from studio.data.sources import read_role

    tables = [read_role(data, role) for role in roles if getattr(data, role)]
    return [each for each in conditions if any(table.find(_column(each)) for table in tables)]


def _on_columns(path: str, name: str, settings: EstimateSettings, conditions: Sequence[str]) -> list[str]:
    from studio.data.groups import column_of, with_asked_columns
    from studio.data.tables.reading import read_table

    table = with_asked_columns(read_table(path, dialect_of(settings, name), name), conditions)
    return [each for each in conditions if column_of(table, _column(each))]


def _column(condition: str) -> str:
    return condition.partition("=")[0].strip().casefold()
