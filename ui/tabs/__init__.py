"""The tabs, by name and title. Each is the class `Tab` of the module `tab` in the package of its name."""

TABS = {
    "data": "Data",
    "aggregation": "Aggregation",
    "indicators": "Indicators",
    "interaction": "Interaction model",
    "compare": "Compare",
    "demography": "Demography",
    "report": "Report",
}
