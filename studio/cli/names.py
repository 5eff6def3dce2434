"""The commands' names, apart from the commands so that the launcher can read them before anything is installed."""

from studio.analyses import ANALYSES


def command_names() -> list[str]:
    of_analyses = [analysis.command for analysis in ANALYSES.values()]
    names = ["check", "indicators", "zonation", *of_analyses, "runs", "report", "repository", "tour", "prepare"]
    return list(dict.fromkeys(names))  # with --by, two commands run another analysis
