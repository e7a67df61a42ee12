"""What a column's heading says that it holds."""

import re

from mrbcm.files.cells import Cell

# The words that mark each kind of column. For names, the earlier word is the better claim.
WORDS = {
    "name": "class name label segment product category tier type plan bucket code",
    "revenue": "revenue price fare rate profit margin contribution tariff adr",
    "mean": "mean demand forecast expected orders requests arrivals mu μ lambda λ",
    "sd": "sd std stdev stddev deviation sigma σ",
}
# With one of these words a heading is about something else: "cancellation rate", "max demand".
_OTHER = (
    "% percent pct share ratio min max minimum maximum error variance var growth change date "
    "cancel cancellation show occupancy conversion discount exchange tax vat note comment"
)
# Nor is any of these the revenue of one unit: "total price", "fare SD".
_NOT_PER_UNIT = "total sum sd stdev stddev deviation"


def words(heading: Cell) -> list[str]:
    """The words of a heading, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)).casefold()
    return re.findall(r"[^\W\d_]+|%", re.sub(r"\bs\.d\b", "sd", spaced))


def rank(heading: Cell, vocabulary: str) -> int | None:
    """The place in a vocabulary of the first of its words that the heading has, in any number."""
    have = set(words(heading))
    known = enumerate(vocabulary.split())
    return next((k for k, word in known if have & {word, word + "s", word + "es"}), None)


def meaning(heading: Cell) -> str | None:
    """One of name, revenue, mean and sd, or None for a column that is not needed.

    >>> [meaning(h) for h in ("Fare class", "Mean fare (€)", "Demand SD", "No-show rate")]
    ['name', 'revenue', 'sd', None]
    """

    def has(vocabulary: str, text: Cell = heading) -> bool:
        return rank(text, vocabulary) is not None

    # "Demand per class" is a demand, and "price (incl. tax)" a price.
    subject = re.split(
        r"(?i)(?<=\w)[ _]*[(\[/]|[ _](?:per|by|of|for|incl|excl)[ _.]", str(heading)
    )[0]
    if words(heading) == ["r"]:
        return "revenue"
    if "%" in str(heading) or has(_OTHER, subject):
        return None
    if has(WORDS["name"], " ".join(words(subject)[-1:])):
        return "name"
    if has(WORDS["revenue"], subject) and not has("demand arrival request booking", subject):
        # "Expected revenue" is as a rule the whole class's, while "expected price" is not.
        in_all = has("forecast expected projected") and not has("price fare rate unit per")
        return None if in_all or has(_NOT_PER_UNIT) else "revenue"
    if has(WORDS["sd"]):
        return "sd"
    if has(WORDS["mean"] + " arrival", subject) and not has("cost"):
        return None if has(_OTHER) else "mean"
    return None


def is_scaled(heading: Cell) -> bool:
    """Whether the heading says that its numbers are in thousands or the like."""
    return bool(re.search(r"(?i)(?<![1-9])000|1[ ,.]?000|thousand|million|\(k\)", str(heading)))
