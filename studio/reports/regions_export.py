"""Regions, or the zones themselves, as files for other programs."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from studio.data.needs import require
from studio.files import FilePath, replacing
from studio.indicators.local import local_indicators
from studio.output import write_table
from studio.place_tables import write_layers
from studio.problems import InputError
from studio.system import Outlines, ZoneSystem

FORMATS = {"GeoPackage": ".gpkg", "Shapefile": ".shp", "The flows as a table": ".csv .xlsx"}

# A shapefile's field names have ten characters at most.
_SHORT = {"inflow_": "in_", "outflow_": "out_", "distance_": "d_", "d_median": "d_med", "turnover_": "turn_"}
_SHORT |= {"connectivity": "connect", "containment_": "cont_"}
# An older shapefile of the same name may have these, and they would misdescribe the new one.
_COMPANIONS = (".prj", ".qpj", ".qix", ".sbn", ".sbx")


def export_regions(system: ZoneSystem, path: FilePath) -> None:
    """Save the polygons with their local indicators as .gpkg or .shp, or the flows as .csv or .xlsx.

    A GeoPackage also has the flows and the regions' members, as tables. The files are written whole or not at all.

    >>> studio.export_regions(studio.sample_country(40), "zones.gpkg")
    """
    target = Path(path)
    if target.suffix.lower() in (".csv", ".xlsx"):
        write_table(flow_table(system), target, "Flows")
    elif target.suffix.lower() in (".gpkg", ".shp"):
        require(system, "position", "A file of polygons")
        # The outer draft checks the place before the slow part, and is the last file to be put in place.
        with replacing(target) as draft, tempfile.TemporaryDirectory() as folder:
            made = Path(folder, f"regions{target.suffix.lower()}")
            _write_layers(system, made)
            shutil.copyfile(made, draft)
            if made.suffix == ".shp":
                _place_companions(made, target)
    else:
        raise InputError(
            f"End the name of {path} in .gpkg or .shp for the polygons, or in .csv or .xlsx for the flows."
        )


def flow_table(system: ZoneSystem) -> pd.DataFrame:
    """A row for each flow above zero, moves within a region included."""
    require(system, "flows", "A table of flows")
    flows, codes, names = system.flows.tocoo(), np.array(system.codes, object), np.array(system.names, object)
    ends = {"origin": codes[flows.row], "destination": codes[flows.col], "flow": flows.data}
    return pd.DataFrame({**ends, "origin_name": names[flows.row], "destination_name": names[flows.col]})


def short_name(field: str) -> str:
    for long, short in _SHORT.items():
        field = field.replace(long, short)
    return field


def _write_layers(system: ZoneSystem, path: Path) -> None:
    polygons = _with_polygons(system)
    if path.suffix == ".shp":
        layers = {path.stem: polygons.rename(columns=short_name)}
    else:
        layers = {f"{system.unit}s": polygons} | ({} if system.totals else {"flows": flow_table(system)})
        layers |= {"members": system.members()} if system.merged_from else {}
    write_layers(layers, path)


def _with_polygons(system: ZoneSystem) -> Any:
    import geopandas

    outlines, exact = _dissolved(system)
    table = local_indicators(system).rename(columns={"zone": system.unit})
    table = table.assign(data=system.caption(), outline="boundary" if exact else "approximate")
    return geopandas.GeoDataFrame(table, geometry=outlines.polygons, crs=outlines.crs)


def _dissolved(system: ZoneSystem) -> tuple[Outlines, bool]:
    """The polygons at full detail, and whether they are real boundaries and not cells around the centres."""
    from studio.data.geometry.voronoi import outlines_of

    if not system.merged_from:
        return outlines_of(system), system.outlines is not None
    zones, zonation = system.merged_from
    outlines, exact = _dissolved(zones)
    return Outlines(zonation.dissolved(outlines.polygons), outlines.crs), exact


def _place_companions(made: Path, target: Path) -> None:
    """A shapefile's other files. None is put in place until all are written."""
    companions = {file.suffix: file for file in made.parent.iterdir() if file != made}
    with ExitStack() as drafts:
        for suffix, file in companions.items():
            shutil.copyfile(file, drafts.enter_context(replacing(target.with_suffix(suffix))))
    for suffix in set(_COMPANIONS) - set(companions):
        target.with_suffix(suffix).unlink(missing_ok=True)
