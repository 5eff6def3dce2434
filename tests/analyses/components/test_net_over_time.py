import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses import ANALYSES
from studio.problems import InputError
from tests.analyses.registers import saved
from tests.commands import command

ANALYSIS = ANALYSES["components"]
FLOWS = ANALYSIS.templates()["flows"]  # North gains 80 in 2015, and 140 in 2020
PEOPLE = pd.DataFrame(
    {"region": ["North", "South", "North"], "year": [2015, 2015, 2020], "population": [4e4, 1e4, 7e4]}
)


def test_net_migration_by_period_and_its_rates(tmp_path):
    words = *saved(tmp_path, flows=FLOWS, population=PEOPLE)[1:], "--net-by-period", tmp_path / "net.csv"
    assert "no population for South in 2020" in command("components", *words).err
    table = pd.read_csv(tmp_path / "net.csv")
    assert table["net"].tolist() == [80, -80, 140, -140]
    assert table["rate"].tolist() == pytest.approx([2, -8, 2, np.nan], nan_ok=True)


def test_the_chart_shows_rates_only_with_populations():
    def drawn(result):
        (axes,) = ANALYSIS.views(result)["net_over_time"].make().figure().axes
        return axes.get_ylabel(), list(axes.lines[1].get_ydata())

    assert drawn(studio.multiplicative_components(FLOWS)) == ("Net migrants", [80, 140])
    result = studio.multiplicative_components(FLOWS, population=PEOPLE[:2].drop(columns="year"))
    assert drawn(ANALYSIS.again(result, None)) == ("Net migrants per 1,000 people", [2, 3.5])
    assert "--population" in studio.Project().command_line(result.repeat())
    with pytest.raises(InputError, match="no population for the flows' regions"):
        studio.multiplicative_components(FLOWS, population=PEOPLE.assign(year=PEOPLE["year"] - 20))
