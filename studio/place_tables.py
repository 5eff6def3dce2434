"""Tables whose rows are places, as GeoPackages."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from studio.files import FilePath, replacing
from studio.problems import InputError

if TYPE_CHECKING:
    from studio.system import ZoneSystem

GEOPACKAGE = ".gpkg"
_TAKEN = ("fid", "geom", "geometry")


def not_of_places(path: FilePath) -> InputError:
    return InputError(
        f"A GeoPackage needs a table whose rows are zones or regions, and this is none. End the name of {path} in "
        ".csv or .xlsx."
    )


def write_places(table: pd.DataFrame, places: ZoneSystem | None, path: FilePath) -> None:
    """Each row with the boundary of its `zone` or `region`, or else with its centre, in the data's own coordinates."""
    import geopandas

    column = next((name for name in ("zone", "region") if name in table), None)
    if (
        places is None
        or column is None
        or (rows := pd.Index(places.codes).get_indexer(table[column])).min(initial=0) < 0
    ):
        raise not_of_places(path)
    shapes = places.to_geodataframe().geometry
    if shapes.isna().all():
        raise InputError(
            f"A GeoPackage needs the zones' boundaries or centres, and the data has none. End the name of {path} in "
            ".csv or .xlsx."
        )
    table = table.reset_index(drop=True).astype({column: str})
    table = table.assign(data=places.caption()) if "data" not in table else table
    layer = geopandas.GeoDataFrame(table.set_axis(_fields(table), axis=1), geometry=shapes.array[rows])
    with replacing(path) as draft, tempfile.TemporaryDirectory() as folder:
        write_layers({f"{places.unit}s": layer}, made := Path(folder, f"places{GEOPACKAGE}"))
        shutil.copyfile(made, draft)


def _fields(table: pd.DataFrame) -> list[str]:
    """A GeoPackage takes no account of letter case, and keeps some names for itself."""
    names: list[str] = []
    for name in map(str, table.columns):
        while name.casefold() in (*_TAKEN, *map(str.casefold, names)):
            name += "_field"
        names.append(name)
    return names


def write_layers(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # metres of a projection that nobody named
        warnings.filterwarnings("ignore", "Value .* not successfully written")  # it only loses its 15th decimal
        try:
            for name, table in layers.items():
                points = hasattr(table, "geom_type") and table.geom_type.eq("Point").any()
                pyogrio.write_dataframe(table, path, name, encoding="UTF-8", promote_to_multi=not points)
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error
