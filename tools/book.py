"""`make book`: the README, the notebooks and the docs as one site that needs no network."""

import shutil
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from tools import command
from tools.command import NOTEBOOKS, OUTPUTS

PAGES = ("running", "own-numbers", "teaching", "notation", "methods", "performance", "reference")


def gather(source: Path) -> None:
    """Copy the pages, and the files that they link to, as they are laid out in the checkout."""
    patterns = ["notebooks/0*.ipynb", "docs/*.md", "examples/*.csv", "LICENSE", "CITATION.cff"]
    for pattern in [*patterns, "outputs/tables/*.csv", "outputs/figures/*.png"]:
        for file in Path().glob(pattern):
            (source / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, source / file)
    parts = {
        "The notebooks": [path.as_posix() for path in sorted(NOTEBOOKS.glob("0*.ipynb"))],
        "To look up": [f"docs/{page}" for page in PAGES],
    }
    contents = [
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])
        for caption, pages in parts.items()
    ]
    readme = Path("README.md").read_text(encoding="utf-8")
    (source / "index.md").write_text(readme + "".join(contents), encoding="utf-8")


def build(source: Path, site: Path) -> None:
    """Build the site, and replace the old one only if Sphinx had nothing to warn of."""
    site.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=site.parent) as scratch:
        new = Path(scratch, "html")
        options = ["--fail-on-warning", "--quiet", "--conf-dir", "docs"]
        if build_main([*options, "--doctree-dir", f"{scratch}/trees", str(source), str(new)]):
            raise ValueError("Sphinx reported the problems above, so the site was not replaced")
        if site.exists():
            site.rename(Path(scratch, "old"))
        new.rename(site)


def main() -> None:
    """Build outputs/book."""
    print("Building the book; this takes about half a minute.", flush=True)
    with tempfile.TemporaryDirectory() as source:
        gather(Path(source))
        build(Path(source), OUTPUTS / "book")
    print(f"Open {OUTPUTS / 'book' / 'index.html'}")


if __name__ == "__main__":
    command.run(main)
