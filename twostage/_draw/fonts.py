"""Which installed fonts can write a name, and how wide it will be."""

import unicodedata
from contextlib import AbstractContextManager
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from twostage._runtime.quiet import ignoring


def families(text: str) -> list[str]:
    """The user's font families, then those needed for the text's other scripts."""
    needed = (_family_for(c) for c in dict.fromkeys(text) if not _in_standard(c))
    return list(dict.fromkeys([*rcParams["font.family"], *filter(None, needed)]))


def writable(text: str) -> bool:
    """Whether each character is in some installed font."""
    return all(_in_standard(c) or _family_for(c) for c in text)


def no_glyph_warnings() -> AbstractContextManager[None]:
    """Matplotlib warns of each missing character at each drawing; `save` says it once."""
    return ignoring("Glyph .* missing from|Matplotlib currently does not")


def em_width(text: str) -> float:
    """The width at font size 1 in DejaVu Sans, which is wider than most fonts."""
    return sum(map(_advance, text))


@cache
def _standard() -> FT2Font:
    font = FT2Font(font_manager.findfont("DejaVu Sans"))
    font.set_size(100, 72)
    return font


@cache
def _in_standard(character: str) -> bool:
    return character == "\n" or bool(_standard().get_char_index(ord(character)))


@cache
def _advance(character: str) -> float:
    if _standard().get_char_index(ord(character)):
        return _standard().load_char(ord(character)).linearHoriAdvance / 65536 / 100 / _squeeze()
    return 0.0 if unicodedata.category(character) in ("Mn", "Cf") else 1.05


@cache
def _squeeze() -> float:
    """The factor by which Matplotlib oversamples widths; an em space is 1 by definition."""
    return _standard().load_char(0x2003).linearHoriAdvance / 65536 / 100


@cache
def _family_for(character: str) -> str | None:
    for family in _candidates():
        if ord(character) in _characters(family):
            return family
    return None


@cache
def _candidates() -> list[str]:
    """Upright families, plain sans-serif ones first; no placeholder or bitmap emoji fonts."""
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal"
        and font.weight in (400, "normal", "regular")
        and not any(word in font.name for word in ("Last Resort", "LastResort", "Color Emoji"))
    }
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _characters(family: str) -> frozenset[int]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # a font that FreeType cannot open
        return frozenset()
