import os
import subprocess
import sys

import pytest

from studio import shell

WORDS = ["Trinidad&Tobago.csv", "age<15", "a^2|b>c", 'say "a&b"', "C:\\my data\\", "log(distance)", "", 'a\\"b', "x=1"]


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(shell, "_ON_WINDOWS", True)


def test_the_shell_hands_over_each_word_as_it_was():
    line = shell.shell_line([sys.executable, "-c", "import sys; print(sys.argv[1:])", *WORDS])
    assert subprocess.check_output(line, shell=True, text=True).strip() == repr(WORDS)


def test_cmd_sees_none_of_its_signs_outside_quotes(on_windows):
    line = shell.shell_line(WORDS)
    assert not set("".join(line.split('"')[::2])) & set("&|<>^()")
    assert list(map(shell.unquoted, shell.word_pattern().findall(line))) == WORDS


def test_windows_leaves_wildcards_to_the_program(on_windows, tmp_path):
    (folder := tmp_path / "[old]").mkdir()
    for name in ("b.zip", "a.zip", "c.csv"):
        (folder / name).touch()
    found = shell.with_wildcards_expanded(["compare", str(folder / "*.zip"), "age*sex"])
    assert found == ["compare", f"{folder}{os.sep}a.zip", f"{folder}{os.sep}b.zip", "age*sex"]
