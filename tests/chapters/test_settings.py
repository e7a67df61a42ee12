"""The check that each chapter gets at another setting can fail."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tests.chapters.settings import NO_NUMBER, run, unmarked


@pytest.mark.parametrize(
    ("words", "tags", "rooms", "found"),
    [
        ("Six are sold.", [], 4, ["Six are sold."]),
        ("Six are sold.", [], 3, []),
        ("At the book's settings, six are sold.", [], 4, []),
        ("Each room is sold twice.", ["any-setting"], 4, []),
    ],
)
def test_words_after_a_changed_result_need_the_mark(words, tags, rooms, found):
    cells = [
        new_code_cell("rooms = 3", metadata={"tags": ["parameters"]}),
        new_markdown_cell("## Sales"),
        new_code_cell("2 * rooms", outputs=[new_output("stream", text="6\n")]),
        new_markdown_cell(words, metadata={"tags": tags}),
    ]
    notebook = new_notebook(cells=cells)
    assert unmarked(notebook, run(notebook, {"rooms": rooms})[0]) == found


def test_what_is_not_a_number_is_found():
    assert all(map(NO_NUMBER.search, ["gains nan%", "by -0.", "−0.00 points", "inf"]))
    assert not any(map(NO_NUMBER.search, ["-0.5", "finance", "1e-05", "10-0"]))
