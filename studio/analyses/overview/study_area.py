"""What is in a study area and what is out, as a map and a table."""

import pandas as pd

from studio.charts.maps import Key, Map
from studio.charts.shapes import shapes_of
from studio.data.area_choice import AreaChoice
from studio.display import Listing
from studio.problems import counted


def area_map(choice: AreaChoice) -> Map:
    system, inside = choice.country.system, choice.inside
    return Map(
        "The study area",
        system,
        shapes_of(system),
        ["accent" if chosen else "land" for chosen in inside],
        lambda zone: "In the study area" if inside[zone] else "Outside the study area",
        (Key("In", "accent"), Key("Out", "land")),
    )


def area_listing(choice: AreaChoice) -> Listing:
    """The zones in the area, with the moves that each would keep and lose."""
    system, inside = choice.country.system, choice.inside
    both_ways = system.flows_between + system.flows_between.T
    columns = {"zone": system.codes, "name": system.names}
    frame = pd.DataFrame(columns | {"kept": both_ways @ (inside * 1.0), "lost": both_ways @ (~inside * 1.0)})
    headings = {"zone": "Code", "kept": "Moves kept", "lost": "Moves lost"}
    hints = {"kept": "To and from the rest of the study area", "lost": "Across its edge, in either direction"}
    if system.totals:
        frame = pd.DataFrame(columns | {"inflow": system.inflow, "outflow": system.outflow})
    title = f"The {counted(inside.sum(), 'zone')} in the study area"
    return Listing(title, frame[inside].reset_index(drop=True), headings, hints, zone_column="zone", places=system)
