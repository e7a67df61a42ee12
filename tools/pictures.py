"""A figure whose pixels have not changed keeps its bytes.

Each system compresses a PNG in its own way, so otherwise `make` on Windows would leave every
figure changed in git, and `make baseline` every notebook.
"""

import io
from base64 import b64decode
from pathlib import Path
from typing import Any

from PIL import Image


def pixels(png: bytes) -> tuple[tuple[int, int], bytes] | None:
    """A picture's size and colours, or nothing if it is damaged."""
    try:
        with Image.open(io.BytesIO(png)) as picture:
            return picture.size, picture.convert("RGBA").tobytes()
    except (OSError, SyntaxError):  # Pillow's word for a broken chunk
        return None


def alike(new: bytes, old: bytes) -> bool:
    """Whether two files hold the same picture."""
    return new == old or ((drawn := pixels(new)) is not None and drawn == pixels(old))


def keep_files(new: Path, folder: Path) -> None:
    """Before the files in `new` move to `folder`, give back its bytes to each unchanged figure."""
    for file in new.rglob("*.png"):
        old = folder / file.relative_to(new)
        if old.is_file() and alike(file.read_bytes(), old.read_bytes()):
            file.write_bytes(old.read_bytes())


def keep_outputs(new: Any, old: Any) -> None:
    """Do the same for the figures in a notebook that has been run again."""

    def figures(notebook: Any) -> dict[str, Any]:
        """The data of each, by the text that stands for it: "Figure NAME"."""
        shown = [o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", [])]
        return {data.get("text/plain"): data for data in shown if "image/png" in data}

    before = figures(old)
    for name, data in figures(new).items():
        if name in before:
            stored = before[name]["image/png"]
            if alike(b64decode(data["image/png"]), b64decode(stored)):
                data["image/png"] = stored
