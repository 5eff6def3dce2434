"""The manual's examples run as they are written, on simulated files of the names that they use."""

import ast
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from packaging.version import Version

import studio
from docs import make_reference
from studio.analyses import ANALYSES
from studio.analyses.estimate.simulated import example_stocks
from studio.data.image.export import export_archive
from tests.commands import command
from tests.geography import repository, zipped
from tests.made import grid_country

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def save(tables):
    for name, table in tables.items():
        table.to_csv(f"{name}.csv", index=False)


def bring_archives():
    for seed, name in enumerate(("BEL_2005_589", "DNK_2011_99")):
        export_archive(grid_country(seed=seed), name)
        zipped(Path(f"{name}.zip"), {file.name: file.read_bytes() for file in Path(name).iterdir()})


def bring_countries():
    system = studio.sample_country(40)
    fields, moves = {"code": system.codes}, system.flows.tocoo()
    geopandas.GeoDataFrame(fields, geometry=system.outlines.polygons, crs=system.outlines.crs).to_file("districts.shp")
    codes = pd.Series(system.codes).to_numpy()
    flows = pd.DataFrame({"origin": codes[moves.row], "destination": codes[moves.col], "flow": moves.data})
    flows.to_excel("moves.xlsx", index=False)
    bring_archives()
    studio.save_project(studio.Project(replace(system, name="Poland")), "poland.mstudio")
    countries = pd.DataFrame({"dataset": ["poland"], "interval_years": 1, "households": 1e6})
    save({"people": pd.DataFrame({**fields, "population": system.population}), "countries": countries})


def bring_components():
    flows = ANALYSES["components"].example_tables()["flows"]
    save({"flows": flows.assign(period=flows["period"] - 20)})


def bring_schedules():
    save({**ANALYSES["schedule"].example_tables(), "parameters": ANALYSES["schedule"].templates()["given"]})


def bring_register():
    tables = ANALYSES["birthplace"].example_tables()
    shift = 2014 - tables["official"]["year"].max()
    save({name: table.assign(**(table.filter(["year", "cohort"]) + shift)) for name, table in tables.items()})


def bring_gravity():
    names = {"origin_population": "orig_pop", "destination_population": "dest_pop", "distance": "dist_cent"}
    save({"flows": ANALYSES["gravity"].example_tables()["flows"].rename(columns=names).assign(year=2020)})


def bring_totals():
    system = studio.sample_country(40)
    totals = pd.DataFrame({"zone": system.codes, "outflow": system.outflow, "inflow": system.inflow})
    save({"totals": totals, "earlier": system.to_frame("flows").assign(year=2019), "stocks": example_stocks()})


# The analyses give different tables the same name, so each brings its own just before it runs.
TABLES_FOR = {
    "components": bring_components,
    "schedule": bring_schedules,
    "lifetable": lambda: save(ANALYSES["life_table"].example_tables()),
    "projection": lambda: save(ANALYSES["projection"].example_tables()),
    "birthplace": bring_register,
    "histories": lambda: save({"residences": ANALYSES["histories"].example_tables()["table"]}),
    "gravity": bring_gravity,
    "estimate": bring_totals,
    "movers": lambda: save({"survey": ANALYSES["movers"].example_tables()["table"]}),
}


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bring_countries()
    names, to_bring, download = {"studio": studio}, dict(TABLES_FOR), Path("DNK_2011_99.zip").read_bytes()
    with repository(monkeypatch, tmp_path, lambda _: (200, download, len(download))):
        for language, example in EXAMPLE.findall(text_of(page)):
            if language == "python":
                exec(example, names)
                continue
            for line in example.replace("\\\n", " ").splitlines():
                program, *words = shlex.split(line, comments=True)
                to_bring.pop(words[0], lambda: None)()
                outcome = command(*words)
                assert (program, outcome.status) == ("migration-studio", 0), f"{line}\n{outcome.err}"
                assert Path(words[words.index("-o") + 1]).stat().st_size if "-o" in words else outcome.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)[^)]*\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_is_current_and_has_every_public_name():
    assert sorted(" ".join([*make_reference.TOPICS.values(), "__version__"]).split()) == sorted(studio.__all__)
    assert text_of(make_reference.PAGE) == make_reference.page(), "Run python docs/make_reference.py"


def test_the_readme_lists_every_page():
    pages = {f"docs/{file.name}" for file in (ROOT / "docs").iterdir() if file.suffix in (".md", ".ipynb", ".cff")}
    assert pages - set(re.findall(r"\]\((docs/[^)#]*)", text_of(ROOT / "README.md"))) == set()


def test_the_notebook_runs_and_shows_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads(text_of(ROOT / "docs" / "study.ipynb"))["cells"]
    names = {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert cell["outputs"] == []
        *steps, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(steps, []), cell["id"], "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        assert (shown._repr_png_ if hasattr(shown, "_repr_png_") else shown._repr_html_)(), cell["id"]
    assert sorted(file.name for file in tmp_path.iterdir()) == ["figure-1.pdf", "meridia.html", "meridia.mstudio"]


def test_the_checks_that_the_manual_cites_exist():
    cited = re.findall(r"\]\(\.\./(tests/\S+) \"([\w ]+)\"\)", text_of(ROOT / "docs" / "checks.md"))
    assert len(cited) > 30
    for file, tests in cited:
        assert [test for test in tests.split() if f"def {test}(" not in text_of(ROOT / file)] == [], file


def test_the_citation_is_of_this_release():
    release = re.search(r"^version: (.*)", text_of(ROOT / "docs" / "CITATION.cff"), re.MULTILINE)[1]
    assert Version(release) >= Version(studio.__version__)
