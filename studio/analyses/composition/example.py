"""A simulated census, which counts those who stayed as well as those who moved."""

from dataclasses import replace

import numpy as np
import pandas as pd

from studio.data.grouped import flow_matrix
from studio.data.sample.country import sample_country
from studio.system import ZoneSystem

_STAYERS = {"0-14": 0.18, "15-29": 0.17, "30-44": 0.21, "45-64": 0.26, "65+": 0.18}


def example_data() -> ZoneSystem:
    """The sample's migrants by age, with all its other people on the diagonal."""
    country = sample_country()
    zones = np.arange(len(country))
    assert country.grouped_flows is not None
    stayers = country.population - country.inflow
    diagonal = [
        pd.DataFrame({"origin": zones, "destination": zones, "flow": np.round(share * stayers), "age": age})
        for age, share in _STAYERS.items()
    ]
    rows = pd.concat([country.grouped_flows.query("origin != destination"), *diagonal], ignore_index=True)
    flows = flow_matrix(*(rows[name].to_numpy() for name in ("origin", "destination", "flow")), len(zones))
    return replace(country, name=f"{country.name} census", flows=flows, grouped_flows=rows)
