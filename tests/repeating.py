"""Typing in the commands that the product writes, and data that can be read only with many choices."""

import io
import os
import shlex

import geopandas as gpd
import numpy as np
import pandas as pd

from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.output import write_csv
from studio.shell import unquoted, word_pattern
from tests.commands import command


def words_of(line):
    return list(map(unquoted, word_pattern().findall(line))) if os.name == "nt" else shlex.split(line)


def typed(lines):
    """Run some lines one after another, and give what the last prints."""
    for line in lines.splitlines():
        words = words_of(line)
        assert words[0] == "migration-studio"
        outcome = command(*words[1:])
        assert outcome.status == 0, f"{line}\n{outcome.err}"
    return outcome.out


def printed(frame):
    text = io.StringIO()
    write_csv(frame, text)
    return text.getvalue()


def awkward_files():
    """Simulated files in the working folder, and how to read them. Each choice changes the figures, or is needed."""
    country, random = sample_country(40), np.random.default_rng(0)
    codes, east = np.array(country.codes), country.distances.centres[:, 0]
    strips = (east.argsort().argsort() // 4).astype(str)
    fields = {"code": codes, "strip": strips, "part": np.where(strips == "9", "far east", "main land")}
    gpd.GeoDataFrame(fields, geometry=country.outlines.polygons, crs=country.outlines.crs).to_file("my zones.gpkg")
    moves = country.grouped_flows
    table = pd.DataFrame({"a": codes[moves["destination"]], "b": codes[moves["origin"]], "age": moves["age"]})
    layers = [
        table.assign(year=year, sex=sex, móved=random.poisson(moves["flow"]) + 0.5, guessed=1)
        for year in (2019, 2020)
        for sex in ("f", "m")
    ]
    text = pd.concat(layers).to_csv(index=False, sep=";", decimal=",")
    with open("o'flows.csv", "w", encoding="cp1252", newline="") as file:  # noqa: PTH123
        file.write(f"Simulated\n{text}")
    with pd.ExcelWriter("people.xlsx") as book:
        for sheet, share in (("old", 0.5), ("new", 1)):
            people = {"code": codes, "all": country.population, "women": np.round(share * country.population / 2)}
            pd.DataFrame(people).assign(jobs=random.integers(100, 900, 40)).to_excel(
                book, sheet_name=sheet, index=False
            )
    lookup = pd.DataFrame({"zone": codes, "region": strips, "broad": [f"B{int(strip) // 2}" for strip in strips]})
    lookup[strips != "9"].to_csv("my regions.csv", index=False)
    return DataSettings(
        name="Her data",
        boundaries="my zones.gpkg",
        id_field="code",
        flows="o'flows.csv",
        flow_column="móved",
        origin_column=("a",),
        destination_column=("b",),
        swap_ends=True,
        where=("sex=f",),
        encoding="cp1252",
        separator="semicolon",
        decimal="comma",
        header_row=2,
        population="people.xlsx",
        population_column="women",
        read_as=("population:sheet=new",),
        floor_distances=True,
        contiguity="rook",
        only=("part=main land",),
    )
