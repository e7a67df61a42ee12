"""What a committed chapter shows. nbval checks that its code still gives this."""

from tests.chapters.settings import chapter


def shows(number, cell_id):
    """The output of one cell, on one line."""
    (cell,) = (cell for cell in chapter(number).cells if cell.id == cell_id)
    texts = (output.get("text") or output.data["text/plain"] for output in cell.outputs)
    return " ".join(" ".join(texts).split())
