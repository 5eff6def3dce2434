"""The engine of Migration Studio, for scripts and notebooks.

    import studio

    country = studio.sample_country()
    result = studio.sweep(country, studio.SweepSettings(scales=range(10, 100, 10)))
    regions = studio.aggregate(country, result.zonation(scale=20, configuration=7))
    studio.local_indicators(regions)

The names in `__all__` are the public ones. Each is imported when it is first used, so `import studio` is instant.
"""

import importlib

from studio.version import __version__

_PUBLIC = {
    "problems": ("InputError", "Note"),
    "progress": ("Progress",),
    "system": ("ZoneSystem", "Zonation"),
    "data.settings": ("DataSettings",),
    "data.loading": ("load",),
    "data.archive": ("read_archive",),
    "data.sample": ("sample_country",),
    "data.zone_tables": ("read_zonation",),
    "aggregation.merging": ("aggregate",),
    "indicators.global_values": ("global_indicators",),
    "indicators.local": ("local_indicators",),
    "sweeps.settings": ("SweepSettings",),
    "sweeps.running": ("sweep",),
}
_MODULES = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = ["__version__", *_MODULES]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'studio' has no attribute {name!r}")
    return getattr(importlib.import_module(f"studio.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
