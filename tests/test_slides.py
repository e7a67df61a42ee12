"""The deck, and the teaching plans that go with it."""

import re

import nbformat

from tests.oracles import ROOT, prose
from tools import lessons
from tools.chapters import CHAPTERS, PARTS
from tools.typeset import typeset

SOURCE = (ROOT / "docs/slides.typ").read_text("utf-8")
TEACHING = (ROOT / "docs/teaching.md").read_text("utf-8")
TITLES = {path.as_posix(): lessons.title(nbformat.read(ROOT / path, 4)) for path in CHAPTERS}


def test_the_committed_deck_is_up_to_date_with_at_most_24_slides_and_none_runs_over():
    pdf = typeset(ROOT / "docs/slides.typ", ROOT)
    is_fresh = (ROOT / "outputs/slides.pdf").read_bytes() == pdf
    assert is_fresh, "run `make slides`"
    pages = re.findall(rb"/Type\s*/Page\b", pdf)
    assert len(pages) == 1 + SOURCE.count("\n= ") <= 24


def test_the_slides_follow_the_book_and_use_its_titles():
    named = re.findall(r'#chapter\("(.*)"\)', SOURCE)
    assert named and named == [title for title in TITLES.values() if title in named]


def test_every_chapter_is_listed_once_with_its_title_and_in_its_part():
    part, listed = None, []
    rows = re.findall(r"^\| ?([\w ]*?) \| \[(.*?)\]\(\.\./(\S+)\)", TEACHING, re.M)
    for name, title, path in rows:
        listed.append((part := name or part, path))
        assert title == TITLES[path]
    paths = {int(path.name[:2]): path.as_posix() for path in CHAPTERS}
    assert listed == [(part, paths.pop(k)) for part, numbers in PARTS.items() for k in numbers]
    assert not paths


def test_the_exercises_that_are_set_exist():
    book = " ".join(prose(path.as_posix()) for path in CHAPTERS)
    lists = re.findall(r"exercises? ((?:\d+\.\d|, | and )+)", TEACHING + SOURCE)
    numbers = re.findall(r"\d+\.\d", " ".join(lists))
    assert numbers and not set(numbers) - set(re.findall(r"(\d+\.\d) \((?:pencil|code|open)", book))
