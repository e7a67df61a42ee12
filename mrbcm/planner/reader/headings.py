"""What a column's heading says that it holds, and how much of the heading is understood."""

import re
import unicodedata
from functools import lru_cache

SPREADS = ("sd", "variance", "cv")
ROLES = ("name", "revenue", "mean", *SPREADS)

# The words that mark each kind of column. For names, the earlier word is the better claim.
WORDS = {
    "name": "class name label segment product category tier type plan bucket code",
    "revenue": "revenue price fare rate profit margin contribution tariff adr",
    "mean": "mean demand forecast expected order request arrival mu μ lambda λ",
    "sd": "sd std stdv deviation sigma σ",
    "variance": "variance var",
    "cv": "cv cov variation",
    "chance": "probability probabilities prob proba chance likelihood pmf pdf cdf",
    "aside": "reserve protect protected protection limit allocation emsr id no nr rank priority "
    "year note comment remark advance",
}
# With one of these words a heading is about something else: "cancellation rate", "max demand".
_OTHER = (
    "share ratio min max minimum maximum error growth change date cancel cancellation show "
    "occupancy conversion discount exchange tax vat note comment"
)
_PERIODS = (
    "second minute hour hr day night week wk month quarter year period step "
    "hourly daily nightly weekly monthly quarterly yearly annual annum "
    "tag woche jour semaine día semana"
)
# Headings that tell one capacity or horizon from another, and what may stand beside them.
_PROBLEMS = "route flight leg itinerary origin od departure train sailing hotel night date day"
_LABELS = "no nr number id code name of stay week arrival travel check in destination"
# Words that change nothing, beside any of those and beside some.
_PLAIN = (
    "the of in for by a mean average avg expected exp estimated est forecast forecasted predicted "
    "projected current historical value level class segment i j t n unit qty quantity seat room "
    "bed ticket pax passenger customer guest person people visitor student member booking "
    "reservation order request sale sold slot place space spot ad item piece job car vehicle "
    "cabin berth cover table pallet container teu kg ton tonne night hour standard"
)
_COUNT = f"total number num no count volume unconstrained remaining rate d x e {WORDS['mean']} "
_DEMAND = _COUNT + f"poisson normal distribution attendance potential {_PERIODS} "
_BESIDE = {
    "name": "fare rate price demand no number id",
    "revenue": "¤ r p f per each net gross selling list base rack retail regular published paid "
    "charged air one way round trip rental stay day daily nightly hourly amount point yield incl "
    "excl ex including excluding tax vat dollar euro pound yen yuan rupee rs kr zł usd eur gbp chf "
    "jpy cny rmb inr cad aud nzd sgd hkd sek nok dkk pln czk huf ron brl mxn zar krw aed thb idr",
    "mean": _DEMAND,
    "sd": _DEMAND + "s",
    "variance": _DEMAND + WORDS["sd"] + " squared",
    "cv": _DEMAND + WORDS["sd"] + " coefficient coeff coef var relative as per % =",
    "chance": _DEMAND + "cumulative cum relative p %",
    "aside": "b y nested joint optimal cumulative purchase day key",
}
# Other ways to write a word, and phrases that say nothing.
_SPELLINGS = {
    r"^\$(.+)\$$|\b(?:us|[acr])(?=\$)": r"\1",  # LaTeX's dollars, and US$
    r"\bs\W?(\^|\*\*)\W?2\b": "variance",
    r"(\^|\*\*)\W?2\b|(?:(?<=sigma)|(?<=σ))(2|sq)\b|\bsq(uare)?\b": " squared ",
    r"\b(s\.d|s(t|td|tand|tandard)?\W*dev\w*)\b": "sd",
    r"\b(c\.(o\.)?v|co v|rsd)\b": "cv",
    r"\bo ?[&-] ?d\b": "od",
    r"\b(percent(age)?|pct)\b": "%",
    r"\bpr? ?\(\D{2,}.*": "probability",
    "/": " per ",
    r"\b(per|for|over) +(the )?(fare )?(class|segment|horizon|season)\b|room.?nights?": " ",
    r"(?<=demand) +(per +(flight|departure)|to come)|\b(week \d\d?|(19|20)\d\d)\b": " ",
    rf"\bper +(?=({_PERIODS.replace(' ', '|')})\b)": "a ",
}


@lru_cache(maxsize=10_000)
def words(heading: str) -> tuple[str, ...]:
    """The words, numbers and signs of a heading, in lower case. ¤ stands for any currency sign."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_|(?=[ᵢⱼ])", " ", heading[:200].replace("²", "^2"))
    text = unicodedata.normalize("NFKC", text).casefold()
    for pattern, word in _SPELLINGS.items():
        text = re.sub(pattern, word, text)
    text = "".join("¤" if unicodedata.category(c) == "Sc" else c for c in text)
    return tuple(re.findall(r"[^\W\d]+|\d+|[^][\w\s(){}.,:;'’\"`\\*#&–-]", text))


@lru_cache
def _forms(vocabulary: str) -> set[str]:
    return {word + ending for word in vocabulary.split() for ending in ("", "s", "es")}


def has(heading: str, vocabulary: str) -> bool:
    """Whether the heading has any word of the vocabulary, in the singular or the plural."""
    return not _forms(vocabulary).isdisjoint(words(heading))


def strange(heading: str, kind: str) -> list[str]:
    """The words and signs that could make the heading something other than this kind.

    >>> strange("Demand SD (rooms)", "sd"), strange("log SD", "sd")
    ([], ['log'])
    """
    known = _forms(f"{WORDS[kind]} {_BESIDE[kind]} {_PLAIN}")
    return [word for word in words(heading) if word not in known]


def plainly(heading: str, kind: str) -> bool:
    """Whether the heading is of this kind, and the whole of it is understood."""
    return has(heading, WORDS[kind]) and not strange(heading, kind)


@lru_cache(maxsize=10_000)
def meaning(heading: str) -> str | None:
    """The role that a heading suggests, if any. Only `plainly` says whether to trust it.

    >>> [meaning(h) for h in ("Fare class", "Mean fare (€)", "σ²", "SD/mean", "No-show rate")]
    ['name', 'revenue', 'variance', 'cv', None]
    """
    # "Demand per class" is a demand, and "price (incl. tax)" a price.
    subject = re.split(r"(?i)(?<=\w)[ _]*[(\[/]|[ _](?:per|by|of|for|incl|excl)[ _.]", heading)[0]
    spreads = [r for text in (subject, heading) for r in SPREADS[::-1] if has(text, WORDS[r])]
    spread = next(iter(spreads), None)
    if words(heading) == ("r",):
        return "revenue"
    if has(subject, _OTHER) or has(heading, WORDS["chance"]) or (has(heading, "%") and not spread):
        return None
    if has("".join([word for word in words(subject) if word.isalpha()][-1:]), WORDS["name"]):
        return "name"
    if has(subject, WORDS["revenue"]) and not has(subject, "demand arrival request booking"):
        # "Expected revenue" is as a rule the whole class's, while "expected price" is not.
        in_all = has(heading, "forecast expected projected")
        in_all &= not has(heading, "price fare rate unit per") and "per " not in heading.lower()
        of_price = spread and words(heading)[0] != "std"  # "Fare SD", but not "Std fare"
        return None if in_all or of_price or has(heading, "total sum") else "revenue"
    if spread is None:
        is_mean = has(subject, WORDS["mean"]) and not has(heading, f"cost {_OTHER}")
        return "mean" if is_mean else None
    if has(heading, "cost price fare"):
        return None
    relative = re.search("%|relative|per (mean|mu|μ)", " ".join(words(heading)))
    if spread == "cv" or has(heading, "coefficient coeff coef") or (relative and spread == "sd"):
        return None if has(heading, "squared") else "cv"
    return None if relative else "variance" if has(heading, "squared") else spread


def is_timed(heading: str) -> bool:
    """Whether the heading names a period, or is of demand "per" something."""
    is_rate = meaning(heading) == "mean" and has(heading, "per")
    return is_rate or not set(words(heading)).isdisjoint(_PERIODS.split())


def names_a_problem(heading: str) -> bool:
    """Whether the heading is that of a column which tells one capacity or horizon from another."""
    rest = set(words(heading)) - set(_LABELS.split())
    return bool(rest) and rest <= set(_PROBLEMS.split())


def is_running(heading: str) -> bool:
    """Whether the heading says that its numbers are running sums."""
    return bool(re.search(r"\b(ac?)?[ck]um(ul|\b|sum)|running|∑", " ".join(words(heading))))


def distortion(heading: str) -> str | None:
    """If the heading says that its numbers are not the plain values, how, and the cure."""
    if re.search(r"(?i)(?<![1-9])000|1[ ,.]?000|thousand|million|\(k\)", heading):
        return "the heading scales its numbers. Write them out in full"
    cure = "Give each class its own value, which is the step from one sum to the next"
    return f"these seem to be running sums. {cure}" if is_running(heading) else None
