import subprocess
from types import SimpleNamespace

import pytest

from installer import launch


@pytest.fixture
def ran(monkeypatch):
    """The commands that the launcher runs; none really is."""
    commands = []

    def record(command, *_, **__):
        commands.append([str(word) for word in command])
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(subprocess, "run", record)
    monkeypatch.setattr(launch, "run", lambda command, *_: record(command).returncode)
    return commands


@pytest.fixture
def bare_debian(monkeypatch):
    monkeypatch.setattr(launch.sys, "platform", "linux")
    monkeypatch.setattr(launch, "can_load", lambda library: library != "libEGL.so.1")
    monkeypatch.setattr(launch, "has_font", lambda: False)
    monkeypatch.setattr(launch.shutil, "which", lambda program: program == "apt-get")


def test_a_user_is_shown_the_command_and_nothing_is_run(bare_debian, ran, monkeypatch):
    monkeypatch.setattr(launch.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(SystemExit, match=r"sudo apt-get install .* libegl1 fonts-dejavu-core"):
        launch.provide_system_libraries(launch.QT_LIBRARIES)
    assert ran == []


def test_root_gets_the_libraries_installed(bare_debian, ran, monkeypatch):
    monkeypatch.setattr(launch.os, "geteuid", lambda: 0, raising=False)
    launch.provide_system_libraries(launch.QT_LIBRARIES)
    assert [command[:2] for command in ran] == [["apt-get", "update"], ["apt-get", "install"]]
    assert ran[1][-2:] == ["libegl1", "fonts-dejavu-core"]


def test_it_installs_once_and_again_only_when_more_is_needed(tmp_path, ran, monkeypatch):
    for name, path in {"ROOT": tmp_path, "ENVIRONMENT": tmp_path, "PYTHON": tmp_path / "python"}.items():
        monkeypatch.setattr(launch, name, path)
    launch.PYTHON.touch()
    (tmp_path / "pyproject.toml").write_text("one")
    for extras in ("", "", "[test]", "[test]", ""):
        launch.provide_environment(extras)
    (tmp_path / "pyproject.toml").write_text("two")
    launch.provide_environment("")
    assert [command[-1] for command in ran if "install" in command] == [".", ".[test]", "."]


def test_one_failed_check_fails_the_run_but_hides_no_other(monkeypatch):
    programs = []
    monkeypatch.setattr(launch, "run", lambda command, _: programs.append(command[0].name) or command[0].name == "mypy")
    assert launch.run_checks([]) == 1
    assert programs == ["ruff", "ruff", "mypy", "lint-imports", "pytest"]


def test_setting_up_ends_by_compiling(tmp_path, ran, monkeypatch):
    monkeypatch.setattr(launch, "ENVIRONMENT", tmp_path)
    launch.provide_environment("")
    assert ran[-1][-1] == "prepare"
