"""The zones and flows in a file, whether it is an archive or a project."""

from studio.data.loading import load
from studio.data.settings import DataSettings
from studio.problems import InputError
from studio.project.storage import SUFFIX, open_project
from studio.system import ZoneSystem


def read_system(path: str) -> ZoneSystem:
    if not path.lower().endswith(SUFFIX):
        return load(DataSettings(path))
    system = open_project(path).system
    if system is None:
        raise InputError(f"{path} holds no zones and flows.")
    return system
