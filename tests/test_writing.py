"""Results are written whole or not at all, and what is said can be read, on Windows too."""

import io
import sys
from pathlib import Path

import pytest

from mrbcm.planner.options import option
from mrbcm.report import console
from mrbcm.report.writing import write
from tools.staging import staged


def test_a_file_that_cannot_be_replaced_leaves_all_as_they_were(tmp_path, monkeypatch):
    def replace(source, target, original=Path.replace):
        if target.name == "open.csv":  # as Windows does while Excel has it
            raise PermissionError
        return original(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    for name in ("a.csv", "open.csv"):
        (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=r"open\.csv .* open in another"), staged(tmp_path) as new:
        for name in ("a.csv", "b.csv", "open.csv"):
            (new / name).write_text("new")
    with pytest.raises(ValueError, match=r"open\.csv .* open in another"):
        write(tmp_path / "open.csv", b"new")
    assert {f.name: f.read_text() for f in tmp_path.iterdir()} == {
        "a.csv": "old",
        "open.csv": "old",
    }


@pytest.mark.parametrize(("asked", "written"), [(None, "Łódź".encode()), ("cp1252", b"?\xf3d?")])
def test_a_pipe_on_windows_gets_utf_8_unless_the_user_has_chosen(monkeypatch, asked, written):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(console.os, "environ", {"PYTHONIOENCODING": asked} if asked else {})
    pipes = [io.TextIOWrapper(io.BytesIO(), "cp1252", "replace") for _ in range(2)]
    monkeypatch.setattr(sys, "__stdout__", pipes[0])
    monkeypatch.setattr(sys, "__stderr__", pipes[1])
    console.run(lambda: [print("Łódź", end="", file=pipe, flush=True) for pipe in pipes])
    assert [pipe.buffer.getvalue() for pipe in pipes] == [written, written]


@pytest.mark.parametrize(
    ("value", "typed"),
    [("EMSRb", "EMSRb"), ("sd=Bob's a&b", '"sd=Bob\'s a&b"'), ('sd=5" disc', '"sd=5"" disc"')],
)
def test_a_cure_on_windows_is_quoted_for_cmd(monkeypatch, value, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert option("command", "column", value) == f"--column {typed}"
