"""What a header, a title or a label means."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from twostage._io.sheets import vocabulary

Words = tuple[str, ...]


@lru_cache(maxsize=2**16)
def words(text: str) -> Words:
    """The words and numbers of a text, without case, accents or a plural s."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    plain = unicodedata.normalize("NFKD", spaced).casefold().replace("ı", "i")
    plain = "".join(c for c in plain if not unicodedata.combining(c))
    found = re.findall(r"[^\W\d_]+|\d+|[∑∞✓✔]", plain)
    return tuple(w[:-1] if len(w) > 2 and w.endswith("s") else w for w in found)


def _entries(listing: str) -> list[str]:
    return [entry.strip() for entry in listing.split(",")]


def _phrases(listing: str) -> set[Words]:
    return {words(entry) for entry in _entries(listing)}


_HEADERS = {role: _phrases(listing) for role, listing in vocabulary.HEADERS.items()}
_ROLES = {phrase: role for role, phrases in _HEADERS.items() for phrase in phrases}
_TOPICS = _HEADERS | {topic: _phrases(listing) for topic, listing in vocabulary.TOPICS.items()}
_FILLERS = {word for (word,) in _phrases(vocabulary.FILLERS)}
_PER = {word for (word,) in _phrases(vocabulary.PER)}
_CARRIERS = _phrases(vocabulary.CARRIERS)
_TOTALS = _phrases(vocabulary.TOTALS)
_ANSWERS = dict.fromkeys(_phrases(vocabulary.YES), True) | dict.fromkeys(
    _phrases(vocabulary.NO), False
)
_NO_LIMIT = _phrases(vocabulary.NO_LIMIT)
_UNITS = {s: unit for unit, listing in vocabulary.LENGTH_UNITS.items() for s in _entries(listing)}
_LETTER = re.compile(r"[^\W\d_eE]")
_PRICE = re.compile(r"(?i)(?:[$€£¥]|eur|usd) ?(?:/|per) ?(?:m|ft|met(?:re|er)|foot)\b")
_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")


class Unit(NamedTuple):
    """A unit of length, or with `power` 2 of area."""

    name: str
    power: int = 1


def unit(text: str) -> Unit | None:
    """The unit that is all of this text, such as ``m²``, ``[mm]`` or ``sq. ft``."""
    plain = re.sub(r"^in\s(?=.)|[\s.^()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    plain = {"qm": "m2", "mq": "m2", "sf": "ft2", "平方米": "m2", "квм": "m2"}.get(plain, plain)
    length = re.sub(r"^(square|sq)|2$", "", plain)
    return Unit(_UNITS[length], 1 if length == plain else 2) if length in _UNITS else None


@lru_cache(maxsize=2**12)
def split_unit(header: str) -> tuple[str, Unit | None]:
    """A header without its brackets and its unit, and that unit."""
    bare = _BRACKETS.sub(" ", header[:200])
    for inside in _BRACKETS.findall(header[:200]):
        if found := unit(inside):
            return bare, found
    for start in re.finditer(r"^|[\s_,/]+", bare):
        if found := unit(bare[start.end() :]):
            return bare[: start.start()], found
    return bare, None


class Meaning(NamedTuple):
    """What a column holds. A header that only mentions the role's word is not `sure`."""

    role: str
    sure: bool = True


@lru_cache(maxsize=2**16)
def meaning(header: str) -> Meaning | None:
    if header in ("#", "№", "N°", "Nº"):
        return Meaning("code")
    if len(header) > 80 or "%" in header or header.endswith("!") or not _LETTER.search(header):
        return None
    bare, measure = split_unit(header)
    found = _per_carrier(header) or _role(words(header)) or _role(words(bare))
    if found == "cost" or topics(bare, ["cost"] * (not found)) or _PRICE.search(header):
        return Meaning("cost") if _is_handling_cost(header) else None
    bounds = set(words(bare)) & {"min", "minimum", "max", "maximum"}
    if bounds and found in ("width", "length", "depth", "height", "size"):
        return None
    if bounds & {"min", "minimum"} and found == "max_aspect":
        return None
    if not found:
        found = _role(words(re.split(rf"(?i)/|[\s_](?:{'|'.join(_PER)})[\s_]", bare)[0]))
        found = found if found in ("flow", "amount", "weight") else None
    if measure and measure.power == 2 and found in (None, "size"):
        return Meaning("area", bool(found) or not words(bare))
    if found:
        return Meaning(found)
    hinted = topics(bare, ["max_aspect", "clearance", "distance", "area", "step", "flow", "amount"])
    return Meaning(hinted[0], sure=False) if hinted else None


def _is_handling_cost(header: str) -> bool:
    """Whether a cost is per unit distance, unlike "Set-up cost" and "Cost per year"."""
    found = words(header)
    if topics(header, ["derived"]) or {"year", "month", "week", "day"} & set(found):
        return False
    if _PRICE.search(header) or _PER & set(found) or "/" in header:
        return True
    return all(
        word in ("unit", "handling", "factor", "rate", "moving", "travel", "of", "de", "unitaire")
        or topics(word, ["cost", "flow", "distance"])
        or (word == "material" and "handling" in found)
        for word in words(split_unit(header)[0])
    )


def _per_carrier(header: str) -> str | None:
    """Recognise the size of a load, as in "Pieces per pallet"."""
    parts = re.split(rf"(?i)/|[\s_](?:{'|'.join(_PER)})[\s_]", header.rstrip(")]"))
    loaded = len(parts) == 2 and words(parts[1]) in _CARRIERS
    return "load" if loaded and not topics(parts[0], ["cost", "distance"]) else None


def _role(phrase: Words) -> str | None:
    if phrase in _ROLES:
        return _ROLES[phrase]
    kept = tuple(w for w in phrase if w not in _FILLERS and not w.isdigit())
    if kept in _ROLES and kept != ("a",):
        return _ROLES[kept]
    if len(kept) == 2:  # "From department", "Part no", "Department A", "Process route"
        first, second = (_ROLES.get((word,)) for word in kept)
        if kept[1] in ("a", "b", "i", "j") and first in ("name", "area"):
            return "name"
        for role in ("source", "target"):
            if role in (first, second) and {first, second} <= {role, "name", "code", "area"}:
                return role
        for role, beside in _COMPOUNDS.items():
            if role in (first, second) and {first, second} <= {role, *beside}:
                return role
    if len(kept) == 3 and _ROLES.get(kept[:2]) == "name":  # "Work centre code"
        return _role(("name", kept[2]))
    if len(kept) == 3 and _ROLES.get(kept[1:]) == "name":  # "From work centre"
        return _role((kept[0], "name"))
    return None


_COMPOUNDS = {
    "step": ("part", "name", "code", "amount"),
    "amount": ("part",),
    "part": ("name", "code", "description", "type"),
    "flow": ("amount", "weight"),
    "closeness": ("code", "weight"),
    "area": ("name", "size"),
    "size": ("name",),
    "width": ("name", "x", "y"),
    "length": ("name", "x", "y"),
    "height": ("name", "y"),
    "depth": ("name", "y"),
    "x": ("name",),
    "y": ("name",),
    "code": ("name",),
    "description": ("name",),
    "name": (),
}


def topics(text: str, wanted: Iterable[str]) -> list[str]:
    """Those of the wanted topics that a text mentions, also as part of a long word."""
    found = words(text)
    phrases = {found[k : k + size] for size in (1, 2) for k in range(len(found))}
    for word in found:
        least = 2 if word >= "\u2e80" else 6  # Chinese and Japanese have no spaces
        for cut in range(1, len(word) if least == 2 or len(word) > 8 else 0):
            phrases |= {(part,) for part in (word[:cut], word[cut:]) if len(part) >= least}
    return [topic for topic in wanted if phrases & _TOPICS[topic]]


def means(text: str, wanted: Collection[str]) -> bool:
    """Whether the text is nothing but a word of one of these topics, perhaps numbered."""
    phrase = tuple(word for word in words(text) if not word.isdigit())
    return any(phrase in _TOPICS[topic] for topic in wanted)


def is_total(label: str) -> bool:
    """Whether a label reads like "Total", "Row sum" or "Total area (m²)"."""
    phrase = words(split_unit(label)[0]) or words(label)
    if phrase in _TOTALS or label.startswith("="):
        return not label.startswith("=")
    rest = [w for w in phrase if (w,) not in _TOTALS]
    return len(rest) < len(phrase) and all(
        w in _FILLERS | _PER | {"row", "col", "column", "grand", "all", "department", "out"}
        or w.endswith("bound")
        or _ROLES.get((w,)) in ("area", "flow", "amount", "source", "target")
        for w in rest
    )


def could_be_name(header: str) -> bool:
    """Whether a header has more to it than the bare words of its role, as "Paint area" has."""
    bare, measure = split_unit(header)
    return not measure and sum(word not in _FILLERS for word in words(bare)) > 1


def is_note(label: str) -> bool:
    """Whether a label opens a remark, as "Note:" and "* estimated" do."""
    return label.startswith(("*", "# ", "//")) or means(label.partition(":")[0], ["note"])


def answer(text: str) -> bool | None:
    return _ANSWERS.get(words(text))


def is_no_limit(text: str) -> bool:
    return words(text) in _NO_LIMIT
