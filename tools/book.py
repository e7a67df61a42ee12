"""`make book`: the whole course as one site that needs no network."""

import shutil
import tempfile
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from tools import edits
from tools.book_chapter import for_the_site
from tools.chapters import CHAPTERS, PARTS
from tools.command import OUTPUTS, delivered
from tools.handouts import build_wheel
from tools.typeset import typeset

# The side bar after the chapters. A page that is not named here comes last.
IN_CLASS = "game teaching homework"
LOOK_UP = "running design own-numbers class-tables bookings notation methods performance reference"
LINKED = "docs/*.md docs/*.typ examples/*.* LICENSE CITATION.cff"
LINKED += " outputs/tables/*.csv outputs/figures/*.png"
# These open in the browser, at the address that they have in a checkout; see docs/conf.py.
OPENED = "outputs/game.html outputs/article.pdf"
DOWNLOADS = """\
# Downloads

- [The booking game](outputs/game.html), one page that also works from a disk
- [The slides](outputs/slides.pdf) for one class (PDF)
- [The replication as an article](outputs/article.pdf) (PDF)
- <a href="{wheel}" download>The package's wheel</a>, which the notebooks need

Each chapter offers its notebook and its tables, under its opening.

## Run a chapter

Upload the notebook to Google Colab, and add this cell at its top. In place of `ADDRESS`, paste the
address of the link to the wheel above.

```text
%pip install "mrbcm[bookings] @ ADDRESS"
```

If this site is on a disk or behind a password, upload the wheel as well, and install that:

```text
%pip install "{wheel}[bookings]"
```

[Running it](docs/running.md) has the other ways.
"""


def contents() -> str:
    """The side bar, as MyST's hidden tables of contents."""
    chapters = {int(path.name[:2]): path.as_posix() for path in CHAPTERS}
    parts = {part: [chapters[number] for number in some] for part, some in PARTS.items()}
    others = sorted(page.stem for page in Path("docs").glob("*.md"))
    look_up = [
        page for page in dict.fromkeys(LOOK_UP.split() + others) if page not in IN_CLASS.split()
    ]
    parts["In class"] = [f"docs/{page}" for page in IN_CLASS.split()] + ["downloads"]
    parts["Look up"] = [f"docs/{page}" for page in look_up]
    return "".join(
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *some, "```", ""])
        for caption, some in parts.items()
    )


def matching(patterns: str) -> dict[Path, bytes]:
    """Some of the checkout's files."""
    return {file: file.read_bytes() for p in patterns.split() for file in Path().glob(p)}


def lay_out(folder: Path, files: dict[Path, bytes]) -> None:
    """Write files in a folder, as they would lie in the checkout."""
    for file, content in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(content)


def build(source: Path, site: Path) -> None:
    """Build the site in `html`, beside the source. Only with no warning does it replace the old."""
    options = ["--fail-on-warning", "--quiet", "--conf-dir", "docs"]
    trees, html = source.with_name("trees"), source.with_name("html")
    if build_main([*options, "--doctree-dir", str(trees), str(source), str(html)]):
        raise ValueError("Sphinx reported the problems above, so the site was not replaced")
    edits.remove(site)
    with delivered(site) as scratch:
        shutil.copytree(html, scratch, dirs_exist_ok=True)


def main() -> None:
    """Gather the pages for Sphinx, and the files that the site serves as they are; then build."""
    print("Building the book.", flush=True)
    served = matching(OPENED)
    served[OUTPUTS / "slides.pdf"] = typeset(Path("docs/slides.typ"), Path.cwd())
    pages = matching(LINKED) | served  # Sphinx checks each link against its source folder
    for path in CHAPTERS:
        notebook = nbformat.read(path, 4)
        served |= {path: path.read_bytes()} | for_the_site(path, notebook)
        pages[path] = nbformat.writes(notebook).encode()
    pages[Path("index.md")] = (Path("README.md").read_text("utf-8") + contents()).encode()

    with tempfile.TemporaryDirectory() as folder:
        source, html = Path(folder, "source"), Path(folder, "html")
        lay_out(html, served)
        pages[Path("downloads.md")] = DOWNLOADS.format(wheel=build_wheel(html)).encode()
        lay_out(source, pages)
        build(source, OUTPUTS / "book")
    print(f"Open {OUTPUTS / 'book' / 'index.html'}")
