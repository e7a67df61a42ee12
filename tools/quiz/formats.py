"""The questions as files for Moodle, for Canvas and for any other system."""

from html import escape
from textwrap import indent
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import pandas as pd
from text2qti.config import Config
from text2qti.qti import QTI
from text2qti.quiz import Quiz

from mrbcm.report.writing import csv_text
from tools.quiz.variants import Variant

Bank = dict[str, list[Variant]]  # by the exercise's number


def _plain(number: float) -> str:
    return f"{number:.10g}"


def _name(number: str, k: int) -> str:
    return f"Exercise {number}, variant {k:03}"


def _add_text(parent: Element, tag: str, text: str) -> None:
    SubElement(SubElement(parent, tag), "text").text = text


def _add_html(parent: Element, tag: str, text: str) -> None:
    html = "".join(f"<p>{escape(part, quote=False)}</p>" for part in text.split("\n\n"))
    SubElement(SubElement(parent, tag, format="html"), "text").text = html


def moodle(bank: Bank) -> bytes:
    """Moodle XML, as question/format/xml/format.php reads it."""
    quiz = Element("quiz")
    for number, variants in bank.items():
        category = SubElement(quiz, "question", type="category")  # for the questions that follow
        _add_text(category, "category", f"top/Revenue management/Exercise {number}")
        for k, variant in enumerate(variants, 1):
            question = SubElement(quiz, "question", type="numerical")
            _add_text(question, "name", _name(number, k))
            _add_html(question, "questiontext", variant.text)
            SubElement(question, "defaultgrade").text = "1"
            # Moodle takes the first answer that fits, so two slips with one value share a hint.
            hints = {variant.answer: ["Right."]}
            for hint, value in variant.slips.items():
                hints.setdefault(value, []).append(hint)
            for value, said in hints.items():
                percent = "100" if value == variant.answer else "0"
                answer = SubElement(question, "answer", fraction=percent)
                SubElement(answer, "text").text = _plain(value)
                SubElement(answer, "tolerance").text = _plain(variant.tolerance)
                _add_html(answer, "feedback", " Or else: ".join(said))
    ElementTree.indent(quiz)
    return ElementTree.tostring(quiz, "UTF-8", xml_declaration=True) + b"\n"


def canvas(bank: Bank) -> bytes:
    """A QTI archive with one quiz, which picks a question from each exercise's group."""
    chapters = ", ".join(dict.fromkeys(number.split(".")[0] for number in bank))
    lines = [f"Quiz title: Revenue management {chapters}", "show correct answers: false"]
    for number, variants in bank.items():
        lines += ["GROUP", "pick: 1"]
        for k, variant in enumerate(variants, 1):
            lines.append(f"Title: {_name(number, k)}")
            lines.append(f"1.  {indent(variant.text, '    ').lstrip()}")
            lines.append(f"=   {_plain(variant.answer)} +- {_plain(variant.tolerance)}")
        lines.append("END_GROUP")
    # The defaults as they are: `Config.load` would write a file in the user's home folder.
    return QTI(Quiz("\n".join(lines), config=Config())).zip_bytes()


def spreadsheet(bank: Bank) -> bytes:
    """A row for each question. The byte order mark tells Excel that the file is UTF-8."""
    rows = [
        {
            "exercise": number,
            "variant": k,
            "question": " ".join(variant.text.split()),
            "answer": variant.answer,
            "tolerance": variant.tolerance,
            "slips": " | ".join(f"{hint} [{_plain(v)}]" for hint, v in variant.slips.items()),
        }
        for number, variants in bank.items()
        for k, variant in enumerate(variants, 1)
    ]
    return csv_text(pd.DataFrame(rows).set_index("exercise")).encode("utf-8-sig")
