"""The files that a project's data and results were read from."""

from collections.abc import Iterator
from pathlib import Path

from studio.data.input_files import NamedPath, sources_in
from studio.project.project import Project


def sources_of(project: Project) -> list[NamedPath]:
    """A relative name may have been meant from the project's own folder, so it counts from there too."""
    sources = list(_named_in(project))
    beside = [(name, str(Path(project.file).parent / word)) for name, word in sources if project.file and word]
    return [*sources, *beside]


def _named_in(project: Project) -> Iterator[NamedPath]:
    for settings in filter(None, (project.unread, *(data_set.settings for data_set in project.data_sets))):
        yield from sources_in(vars(settings))
    for result in (run.result for run in project.runs):
        zonation = getattr(getattr(result, "system", result), "merged_from", None)
        yield from sources_in(
            {
                "tables": [given.path for given in getattr(result, "inputs", {}).values()],
                "path": [country.path for country in getattr(result, "countries", ())],
                "like": getattr(result, "like", None),
                "zonation": zonation and zonation[1].source,
            }
        )
