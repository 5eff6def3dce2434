"""A change in every zonation of a sweep. Both dates share each zonation, so its spread is of paired differences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from studio.analyses.change.formulas import redistribution_parts

# Besides the intensity, the effectiveness and the net migration rate: those that a sweep may have, and a reader wants.
FURTHER = ("mei_corrected", "anmr_corrected", "distance_mean_between", "beta", "density_slope")
NO_CHANGE = 1e-9  # less than this is rounding


def paired_changes(runs: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """A row for each zonation: scale, configuration, and each change that is defined in some."""
    before, after = (runs[runs["group"] == label].set_index(["scale", "configuration"]) for label in labels)
    # Without populations, the number of migrants stands in for the intensity.
    size = "cmi" if before["cmi"].notna().any() and after["cmi"].notna().any() else "migrants"
    changes = {
        f"{size}_change_percent": 100 * (after[size] / before[size].where(before[size] > 0) - 1),
        **redistribution_parts(dict(before.items()), dict(after.items())),  # type: ignore[arg-type]
        **{f"{name}_change": after[name] - before[name] for name in FURTHER if name in runs},
    }
    return pd.DataFrame(changes).dropna(axis=1, how="all").reset_index()


def summary_of(changes: pd.DataFrame) -> pd.DataFrame:
    """A row for each scale and change, with the per cent of the zonations in which it is a fall, and a rise."""
    values = changes.drop(columns="configuration").set_index("scale")
    by_scale, names = values.groupby("scale"), list(values.columns)
    counts = by_scale.count()
    statistics = {
        "configurations": counts,
        "mean": by_scale.mean(),
        "min": by_scale.min(),
        "p5": by_scale.quantile(0.05),
        "median": by_scale.median(),
        "p95": by_scale.quantile(0.95),
        "max": by_scale.max(),
        "falling": 100 * (values < -NO_CHANGE).groupby("scale").sum() / counts,
        "rising": 100 * (values > NO_CHANGE).groupby("scale").sum() / counts,
    }
    rows = pd.DataFrame({"scale": counts.index.repeat(len(names)), "name": np.tile(names, len(counts))})
    return rows.assign(**{name: table.to_numpy().ravel() for name, table in statistics.items()})


def directions(rows: pd.DataFrame) -> np.ndarray:
    """At each scale of a summary, −1 or 1 where the whole band from 5% to 95% is a fall or a rise; else 0."""
    return (rows["p5"] > NO_CHANGE).to_numpy(int) - (rows["p95"] < -NO_CHANGE).to_numpy(int)
