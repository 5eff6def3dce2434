"""The map of arrows, the matrix, the chord diagram and the tables."""

from functools import partial

from studio.analyses.common.chosen_flows import chosen_map
from studio.analyses.flows.matrix import chord_chart, heat_map
from studio.analyses.flows.run import FlowResult, categories, chosen_in
from studio.analyses.overview.views import is_mapped
from studio.analyses.view import View, Views
from studio.data.needs import lacking
from studio.display import Listing, decimals_for

_HEADINGS = {
    "zone": "Code",
    "origin_name": "From",
    "destination_name": "To",
    "origin": "From (code)",
    "destination": "To (code)",
    "flow": "Migrants",
    "counterflow": "In return",
    "share_of_outflow": "Of the origin's outflow (%)",
    "distance": "Distance (km)",
}


def views(result: FlowResult) -> Views:
    chosen = chosen_in(result)
    mapped = [View("map", "Flow map", "map", partial(chosen_map, chosen))] if is_mapped(result.system) else []
    others = [
        View("chord", "Chord diagram", "chart", partial(chord_chart, chosen)),
        View("matrix", "Heat map", "chart", partial(heat_map, chosen)),
        View("table", "These flows", "table", partial(_listing, result, "flows", chosen.title)),
        View("main", "Main destinations", "table", partial(_listing, result, "main_destinations", "Main destinations")),
    ]
    return Views([*mapped, *others], result.system.caption())


def _listing(result: FlowResult, name: str, title: str) -> Listing:
    frame, system = result.to_frame(name), result.system
    decimals = {"share_of_outflow": 1, "distance": decimals_for([frame["distance"].max()])}
    codes, labels = [end for end in ("origin", "destination") if end in frame], categories(system.labels)
    frame = frame.assign(**{f"{end}_name": labels[frame[end].cat.codes.to_numpy()] for end in codes})
    frame = frame[[*frame.columns.drop(codes), *codes]]
    if result.settings.kind == "net" and "net" in frame:
        frame.insert(2, "net", frame.pop("net"))
    frame = frame.drop(columns="distance") if "distance" in lacking(system) else frame
    if "zone" in frame:
        return Listing(title, frame, _HEADINGS, zone_column="zone", decimals=decimals, places=system)
    return Listing(title, frame, _HEADINGS, decimals=decimals)
