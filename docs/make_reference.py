"""Write reference.md from the docstrings, signatures and settings: python docs/make_reference.py

What the page lists is what a release promises, so the lists below are where that is decided.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))

import studio
from studio.settings import Settings, options_of

PAGE = Path(__file__).with_name("reference.md")

TOPICS = {
    "Data": "load DataSettings from_frames read_archive sample_country sample_years in_group ZoneSystem example_tables",
    "Regions": "read_zonation optimise DesignSettings Zonation intramax Hierarchy aggregate export_regions",
    "Indicators": """global_indicators concentration_indicators local_indicators clusters ClusterSettings ClusterResult
        scatter ScatterSettings ScatterResult flows FlowSettings FlowResult composition CompositionSettings
        CompositionResult""",
    "Sweeps": """sweep SweepSettings WorkerSettings SweepResult robust_local RobustLocal against_chance
        scale_or_zonation""",
    "Models of flows": """fit_model ModelSettings ModelResult gravity GravitySettings GravityResult estimate_flows
        EstimateSettings EstimateResult""",
    "Change over time": """trend TrendSettings TrendResult model_trend ModelTrendSettings ModelTrendResult change
        ChangeSettings ChangeResult""",
    "Comparing countries": "compare ComparisonSettings Comparison fit_acmi CourgeauFit",
    "Demography": """multiplicative_components ComponentSettings ComponentResult age_schedule ScheduleSettings
        ScheduleResult regional_schedules RegionalScheduleSettings RegionalScheduleResult life_table LifeTableSettings
        LifeTableResult population_projection ProjectionSettings ProjectionScenario ProjectionResult
        population_by_birthplace BirthplaceSettings BirthplaceResult migration_histories HistorySettings HistoryResult
        who_moves MoversSettings MoversResult""",
    "Figures": "scale_chart ScaleAxis density_chart local_map Chart Map FigureStyle MapStyle",
    "Projects and reports": """Project DataSet KeptRun open_project save_project run_again all_again Outcome compared
        Views save_report ReportSettings""",
    "Results, problems and progress": "Result Note InputError Remedy Progress Step Cancelled",
}

# A method has the arguments that are on offer; any after those are the program's own.
ATTRIBUTES = {
    "Result": "to_frame(name) frame_names save_frame(path,name) made_from()",
    "ModelResult": "values zone_betas predicted_flows(progress) system settings notes",
    "SweepResult": """summary runs scales groups indicators complete zonation(scale,configuration) memberships() system
        settings notes""",
    "RobustLocal": "table scale indicator group system settings",
    "ClusterResult": "table moran p system settings notes",
    "FlowResult": "system settings notes",
    "ScatterResult": "table slope intercept r rank_r system settings notes",
    "TrendResult": "table system settings notes",
    "ModelTrendResult": "table system settings notes",
    "ChangeResult": "values local by_scale table system settings notes",
    "Comparison": "table correlations settings notes",
    "CourgeauFit": "acmi slope r2 courgeau_k values notes",
    "CompositionResult": "table system settings notes",
    "EstimateResult": "estimated settings notes",
    "GravityResult": "table settings notes",
    "ComponentResult": "table() ratios() projected_flows(scenario) settings notes",
    "ScheduleResult": "table() fitted() settings notes",
    "RegionalScheduleResult": "table system settings notes",
    "LifeTableResult": "table() probabilities() summary() settings notes",
    "ProjectionResult": "table(scenario,by_sex) summary() stable(scenario) scenarios settings notes",
    "BirthplaceResult": "table() closure() settings notes",
    "HistoryResult": "settings notes",
    "MoversResult": "table() profile() settings notes",
    "ZoneSystem": """name codes names flows population area neighbours migrants groupings group notes caption()
        to_frame(name) frame_names to_geodataframe()""",
    "Zonation": "labels regions scale name notes to_frame(name) frame_names",
    "Chart": "title save(path) figure() styled(style)",
    "Map": "title chart() styled(style)",
    "Views": "only(kinds)",
    "Project": """system data results report file data_sets runs current data_set(id) run(id) out_of_date(id)
        to_frame(name) frame_names with_data(system,settings,label) with_system(id,system,settings) with_current(id)
        with_result(key,result) with_rerun(id,result) renamed(id,label) annotated(id,note) duplicated(id)
        without(id)""",
    "DataSet": "id name system settings note",
    "KeptRun": "id label analysis result data group note",
    "Outcome": "results problems cancelled applied_to(project)",
    "Progress": "cancel()",
    "Step": "text done total",
    "Note": "text level zones remedies",
    "InputError": "setting remedies",
    "Remedy": "label setting value",
    "Hierarchy": "zonation(regions) system to_frame(name) frame_names",
}

# Arguments that only the program itself passes. Each comes last, or can only be given by name.
OWN_ARGUMENTS = {
    "change": "sweep",
    "local_map": "hatch",
    "scale_chart": "intramax",
    "ReportSettings": "pieces with_methods on_view",
    "Project": "data_sets runs current ids_used unread overlays",
    "Zonation": "zones",
    "ZoneSystem": "receipt aliases rolled_up picked group sampling totals file_name estimated",
}

MADE_BY_SCRIPTS = ("InputError", "Note", "Progress", "Project", "Zonation", "ZoneSystem")

INTRODUCTION = """# Python reference

Every name that `import studio` offers; [Python](python.md) shows how they fit together. These names, with the arguments
and attributes listed here, keep working from one release to the next. Anything else, such as the modules inside
`studio`, may change.

- A `FilePath` is a text or a `Path`. A `Source` or `TableSource` is that or a DataFrame. `Floats` and `Indices`
  are NumPy arrays, and a `Group` is pairs of a column and a value.
- `progress` takes a [`Progress`](#progress), and `workers` a [`WorkerSettings`](#workersettings).
- Give settings by name. They are checked as they are made, and never change.

`python docs/make_reference.py` writes this page from the source."""


def arguments(name: str) -> list[str]:
    """Those of a public function or class that are on offer."""
    own = OWN_ARGUMENTS.get(name, "").split()
    return [one for one in inspect.signature(getattr(studio, name)).parameters if one not in own]


@cache
def definition(thing: Any) -> Any:
    """Types are shown as they are written, since their `repr` differs between versions of Python and NumPy."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def signature(node: ast.FunctionDef, offered: list[str]) -> list[str]:
    by_place, by_name = node.args.args, node.args.kwonlyargs
    defaults = [*[None] * (len(by_place) - len(node.args.defaults)), *node.args.defaults, *node.args.kw_defaults]
    parts = []
    for one, default in zip([*by_place, *by_name], defaults, strict=True):
        if one.arg in offered:
            parts += ["*"] if one in by_name and "*" not in parts else []
            parts.append(f"{ast.unparse(one)} = {ast.unparse(default)}" if default else ast.unparse(one))
    return parts or ([f"*{node.args.vararg.arg}"] if node.args.vararg else [])


def words_of(node: Any, unlisted: set[str]) -> list[str]:
    """A docstring's paragraphs and its example, less the sentences about what is not on offer."""
    text, prompt, example = (ast.get_docstring(node) or "").partition(">>>")
    parts = []
    for paragraph in text.split("\n\n"):
        sentences = re.split(r"(?<=\.) (?=[A-Z`])", " ".join(paragraph.split()))
        parts.append(" ".join(one for one in sentences if not unlisted & set(re.findall(r"`(\w+)`", one))))
    return [*filter(None, parts), *([f"```pycon\n{prompt}{example}\n```"] if example else [])]


def table(headings: str, rows: list[list[str]]) -> str:
    lines = [headings.split(", "), ["---"] * len(rows[0]), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def link(name: str) -> str:
    return f"[`{name}`](#{name.lower()})"


def of_function(name: str, function: Any) -> Iterator[str]:
    node = definition(function)
    parts, returns = signature(node, arguments(name)), ast.unparse(node.returns)
    line = f"{name}({', '.join(parts)}) -> {returns}"
    lines = [line] if len(line) <= 110 else [f"{name}(", *(f"    {part}," for part in parts), f") -> {returns}"]
    yield "\n".join(["```py", *lines, "```"])
    yield from words_of(node, set(OWN_ARGUMENTS.get(name, "").split()))


def of_settings(name: str, kind: type) -> Iterator[str]:
    yield from words_of(definition(kind), set(OWN_ARGUMENTS.get(name, "").split()))
    base = kind.__mro__[1]
    inherited = options_of(base) if base.__name__ in studio.__all__ else {}
    if inherited:
        yield f"It has the settings of {link(base.__name__)}, and:"
    rows = []
    for key, option in options_of(kind).items():
        if inherited.get(key) != option:
            choices = f" From: {', '.join(f'`{one}`' for one in option.choices)}." if option.choices else ""
            blank = f" ({option.blank})" if option.blank and option.default is None else ""
            rows.append([f"`{key}`", f"`{option.default!r}`{blank}", option.help + choices])
    yield table("Setting, Default, Meaning", rows)


def members(kind: type) -> dict[str, Any]:
    """The fields, properties and methods of a class and its bases."""
    own_bases = [base for base in reversed(kind.__mro__) if base.__module__.startswith("studio.")]
    nodes = [node for base in own_bases for node in definition(base).body]
    return {
        ast.unparse(node.target) if isinstance(node, ast.AnnAssign) else node.name: node
        for node in nodes
        if isinstance(node, ast.AnnAssign | ast.FunctionDef)
    }


def of_type(name: str, kind: type) -> Iterator[str]:
    nodes, listed = members(kind), {one.partition("(")[0]: one for one in ATTRIBUTES.get(name, "").split()}
    unlisted = set(nodes) - set(listed)
    if issubclass(kind, studio.Result) and kind is not studio.Result:
        yield f"A {link('Result')}."
    if name in MADE_BY_SCRIPTS:
        yield f"Made as `{name}({', '.join(arguments(name))})`."
    yield from words_of(definition(kind), unlisted)
    rows = []
    for key, words in listed.items():
        node = nodes.get(key)
        if isinstance(node, ast.FunctionDef):
            taken = ", ".join(signature(node, re.findall(r"\w+", words)[1:]))
            shown = f"{key}({taken})" if "(" in words else key
            gives = ast.unparse(node.returns).strip("'")
            rows.append([f"`{shown}`", f"`{gives}`", "".join(words_of(node, unlisted)[:1])])
        else:
            rows.append([f"`{key}`", f"`{ast.unparse(node.annotation)}`" if node else "", ""])
    if any(row[2] for row in rows):
        yield table("Attribute, Type, Meaning", rows)
    elif rows:
        yield table("Attribute, Type", [row[:2] for row in rows])


def page() -> str:
    index = [[topic, ", ".join(map(link, names.split()))] for topic, names in TOPICS.items()]
    parts = [INTRODUCTION, table("Topic, Names", index)]
    for topic, names in TOPICS.items():
        parts.append(f"## {topic}")
        for name in names.split():
            value = inspect.unwrap(getattr(studio, name))
            write = (
                of_function if inspect.isfunction(value) else of_settings if issubclass(value, Settings) else of_type
            )
            parts += [f"### `{name}`", *write(name, value)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
