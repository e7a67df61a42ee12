"""The book and the widgets, in a real browser."""

import json
import re
import threading
import time
from functools import cache
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname
from zipfile import ZipFile

import nbformat
import pytest

from mrbcm.teaching import Game
from tests.oracles import ROOT
from tools import book
from tools.chapters import CHAPTERS, PARTS
from tools.command import tagged

IMAGES_OK = "() => [...document.images].every(image => image.naturalWidth > 0 && image.alt)"
# Text outside code and typeset maths that still has a TeX command or a $x$ in it.
RAW_TEX = r"""() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, mjx-container, script, style").forEach(e => e.remove());
    return article.textContent.match(/\\[a-z(\[].{0,30}|\$\S.{0,30}/g) || [];
}"""
SEEN = """async () => {
    await new Promise(drawn => requestAnimationFrame(() => setTimeout(drawn)));
    const all = selector => [...document.querySelectorAll(selector)];
    const scrolls = frame => frame.scrollWidth > frame.clientWidth + 1;
    return {
        width: document.documentElement.scrollWidth,
        theme: document.documentElement.dataset.theme,
        text: document.querySelector("article").textContent,
        links: all("a[href]").map(a => a.href),
        downloads: all(".downloads a[download]").map(a => a.href),
        alts: all(".cell_output img").map(image => image.alt),
        tables: all("article table").map(table => table.parentElement)
            .map(frame => [scrolls(frame), !frame.previousElementSibling.hidden]),
    };
}"""


def local(address):
    return Path(url2pathname(urlsplit(address).path))


def check_chapter(path, seen):
    """A chapter's page offers its notebook and tables, has its captions, and has no widget."""
    shown = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    texts = [o.data["text/plain"] for o in shown if "data" in o]
    tables = [ROOT / "outputs/tables" / t.split("`")[1] for t in texts if "*Table file*" in t]
    offered = [local(address).read_bytes() for address in seen["downloads"]]
    assert offered == [file.read_bytes() for file in (path, *tables)], path
    assert seen["alts"] == [
        after for text, after in pairwise(texts) if re.fullmatch(r"Figure \w+", text)
    ]
    assert not re.search(r"slider|Explorer\(|BookingGame\(", seen["text"]), path


def test_the_book_works_from_disk(checkout, page):
    checkout.make("book")
    site = checkout.path / "outputs/book"
    pages = [site / "index.html", site / "downloads.html", *site.glob("[nd]*/*.html")]
    assert len(pages) == 2 + len([*CHAPTERS, *ROOT.glob("docs/*.md")])
    read = cache(lambda path: path.read_text("utf-8"))

    def failed(request):
        if "ABORTED" not in request.failure:  # as a font is, if we leave before it has come
            page.problems.append(f"missing {request.url}")

    page.on("requestfailed", failed)
    page.set_viewport_size({"width": 390, "height": 800})  # a phone
    page.emulate_media(color_scheme="dark")
    formulas, links, cues = 0, {}, set()
    for path in pages:
        page.goto(path.as_uri())
        if count := page.locator(".math").count():
            page.wait_for_function(f"document.querySelectorAll('mjx-container').length >= {count}")
        formulas += count
        assert not page.locator("mjx-merror").count() and page.evaluate(RAW_TEX) == [], path
        assert page.evaluate(IMAGES_OK), path
        seen = page.evaluate(SEEN)
        links |= dict.fromkeys(seen["links"], path)
        cues |= set(map(tuple, seen["tables"]))
        assert seen["width"] <= 390 and seen["theme"] == "dark", path
        if path.parent.name == "notebooks":
            check_chapter(ROOT / "notebooks" / f"{path.stem}.ipynb", seen)
    for address, path in links.items():
        if (link := urlsplit(address)).scheme == "file":
            assert (target := local(address)).is_file(), (path, link)
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in read(target), (
                path,
                link,
            )
    assert formulas > 100 and cues == {(True, True), (False, False)}

    (wheel,) = site.glob("*.whl")
    assert wheel.as_uri() in links and "mrbcm/models.py" in ZipFile(wheel).namelist()
    assert (site / "outputs/slides.pdf").as_uri() in links

    page.set_viewport_size({"width": 1280, "height": 1000})
    side_bar = page.locator(".bd-links")
    assert side_bar.locator(".caption-text").all_text_contents() == [*PARTS, "In class", "Look up"]
    numbers = re.findall(r"^(\d+)\. ", side_bar.inner_text(), re.M)
    assert list(map(int, numbers)) == list(range(len(CHAPTERS)))
    side_bar.get_by_text("The booking game").click()
    page.get_by_role("link", name="Play the game").click()
    page.get_by_role("button", name="Play").wait_for()

    page.goto((site / "search.html").as_uri() + "?q=Littlewood")
    page.locator("#search-results a[href*='06_optimum']").first.wait_for()
    assert page.problems == []


def test_a_warning_fails_the_book_and_keeps_the_old_one(tmp_path):
    source, site = tmp_path / "source", tmp_path / "book"
    for file in (source / "index.md", site / "old.html"):
        file.parent.mkdir()
        file.write_text("# A page\n\nIt has [a broken link](missing.md).")
    with pytest.raises(ValueError, match="was not replaced"):
        book.build(source, site)
    assert [path.name for path in site.iterdir()] == ["old.html"]


@pytest.fixture
def lab(checkout, tmp_path):
    """The address of chapter 9's widgets, under `make lab`.

    The user has settings for the lab, which are kept, and a kernel of their own, which is not used.
    """
    notebook = nbformat.read(ROOT / "notebooks/09_classroom.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if tagged(cell, "skip-execution")]
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import mrbcm; print(mrbcm.__file__)"))
    nbformat.write(notebook, checkout.path / "notebooks/class.ipynb")
    settings = {
        "ServerApp": {"allow_root": True, "ip": "127.0.0.1", "port": 0},
        "LabApp": {
            "open_browser": False,
            "expose_app_in_browser": True,
            "news_url": "",
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
            "extension_manager": "readonly",
        },
    }
    (kernel := (home := tmp_path / "home") / "kernels/python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["no-such-python"], "display_name": "Theirs"}')
    (home / "jupyter_server_config.json").write_text(json.dumps(settings))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_PATH")
    checkout.env |= dict.fromkeys(folders, str(home))
    server = checkout.start("lab")
    log = threading.Thread(target=server.stdout.read)  # a full pipe would stop the server
    try:
        while not any(home.glob("jpserver-*-open.html")):
            assert server.poll() is None, server.stdout.read()
            time.sleep(0.2)
        log.start()
        info = json.loads(next(home.glob("jpserver-*.json")).read_text())
        yield f"{info['url']}lab/tree/notebooks/class.ipynb?token={info['token']}"
    finally:
        server.terminate()
        server.wait(30)


@pytest.mark.skipif(version("ipywidgets").startswith("7."), reason="JupyterLab needs ipywidgets 8")
def test_the_explorer_and_the_game_work_in_jupyterlab(page, lab, checkout):
    page.set_default_timeout(90_000)
    page.set_viewport_size({"width": 1280, "height": 4000})  # JupyterLab draws only what is in view
    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")

    widgets = page.locator(".jupyter-widgets.widget-vbox")
    widgets.get_by_text("205/70/25").wait_for()
    page.get_by_text(str(checkout.path.resolve() / "mrbcm")).wait_for()
    capacity = page.locator(".widget-slider", has_text="Capacity").locator(".widget-readout")
    capacity.fill("400")
    capacity.press("Enter")
    widgets.get_by_text("305/70/25").wait_for()

    for number in range(1, 16):
        page.get_by_text(f"Order {number}:").wait_for()
        page.get_by_role("button", name="Accept", exact=True).click()
    game = Game()
    revenue = sum(game.scenario.revenues[i] for _, i in game.orders[:15])
    widgets.get_by_role("row", name=f"You {revenue:,.0f}").wait_for()
    assert [problem for problem in page.problems if problem.startswith("asked")] == []
