"""The right side of a sheet: the schedule, the key, the scale bar and the title block."""

import math
from collections.abc import Mapping, Sequence

from twostage._core.rectangles import Rect
from twostage._core.text import printable
from twostage._draw.fonts import em_width
from twostage._draw.names import within
from twostage._draw.sheet.level import PENS, draw_symbol
from twostage._draw.sheet.paper import BOLD, POINT, TEXT, THIN, Paper, Pen, text_width

WIDTH = 132.0
"""Of the title block, and of one column of the schedule, in millimetres."""
FOOT = 86.0
"""The height that the title block, the scale bar and the key take."""
ROW = 3.7

_SMALLEST = 5.0  # points
_TITLE = 40.0  # the title block's height
_NUMBERS = 13.5  # the width of a column of them
_CAPTIONS = {
    "fixed": "fixed department",
    "blocked": "wall or blocked",
    "cut off": "not reached",
    **dict.fromkeys(("door in", "door out", "door both"), "arrow: way in or out"),
}


def draw_schedule(paper: Paper, place: Rect, rows: Sequence[Sequence[str]]) -> None:
    """From the top down. The first two rows are the header, and the second column the names."""
    top, count = place.y + place.height, len(rows[0]) - 2
    ends = [place.x + place.width - 2 - _NUMBERS * k for k in reversed(range(count))]
    room = ends[0] - _NUMBERS - place.x - 10
    for k, (number, name, *figures) in enumerate(rows):
        y = top - (k + 0.8) * ROW
        paper.text(number, (place.x + 7, y), align=1)
        own = room if any(figures) else place.width - 12
        size = max(min(TEXT, TEXT * own / (text_width(printable(name)) or 1)), _SMALLEST)
        paper.text(_within(name, own + 0.01, size), (place.x + 9, y), size, 0)
        for text, x in zip(figures, ends, strict=True):
            paper.text(text, (x, y), min(TEXT, TEXT * (_NUMBERS - 1) / (text_width(text) or 1)), 1)
    rules = (top - (k + 0.3) * ROW for k in range(2, len(rows) + 1))
    paper.lines(([(place.x, y), (place.x + place.width, y)] for y in rules), Pen(0.15))


def _within(text: str, room: float, size: float = TEXT) -> str:
    """A text that is too long keeps its end, in which like names differ."""
    text, room = printable(text), room / size / POINT
    end = text[-8:] * (em_width(text) > room)
    return within(text, room - em_width(end)) + end


def draw_key(paper: Paper, x: float, y: float, tags: set[str]) -> None:
    """In three columns, above the scale bar of a title block with this lower left corner."""
    shown = {_CAPTIONS.get(tag, tag): tag for tag in PENS if tag in tags - {"walls"}}
    for k, (caption, tag) in enumerate(shown.items()):
        left, up = x + 4 + k % 3 * (WIDTH - 4) / 3, y + FOOT - 6 - 6 * (k // 3)
        if tag in ("dock", "lift"):
            draw_symbol(paper, tag, (left + 3.5, up))
        elif tag.startswith("door "):
            tip = left + 7, up
            paper.lines(
                [[(left, up), tip], [(left + 5, up + 1), tip, (left + 5, up - 1)]], PENS[tag]
            )
        else:
            paper.boxes([Rect(left, up - 1.7, 7, 3.4)], PENS[tag])
        paper.text(caption, (left + 9, up), align=0)


def draw_scale_bar(paper: Paper, x: float, y: float, scale: float, unit: str) -> None:
    """Five round steps. `scale` is the millimetres for one unit."""
    longest = (WIDTH - 24) / 5 / scale
    power = 10.0 ** math.floor(math.log10(longest))
    step = max(k * power for k in (1, 2, 5) if k * power <= longest)
    for k in range(6):
        left, up = x + 6 + k * step * scale, y + _TITLE + 4
        paper.boxes([Rect(left, up, step * scale, 1.6)] * (k < 5), Pen(0.4, k % 2))
        paper.text(f"{k * step:g}", (left, up + 3.8), 6)
    paper.text(unit, (left + 2, up + 0.8), align=0)


def draw_title(paper: Paper, x: float, y: float, title: str, entries: Mapping[str, str]) -> None:
    """The title above up to nine entries. An empty one is to be filled in by hand."""
    paper.boxes([Rect(x, y, WIDTH, _TITLE)], BOLD)
    paper.text(_within(title, WIDTH - 6, 14), (x + 3, y + _TITLE - 6), 14, 0)
    for k, (name, value) in enumerate(entries.items()):
        cell = Rect(x + k % 3 * WIDTH / 3, y + 9 * (2 - k // 3), WIDTH / 3, 9)
        paper.boxes([cell], THIN)
        paper.text(name, (cell.x + 1.5, cell.y + 7), 5, 0)
        size = min(8.5, 8.5 * (cell.width - 3) / (text_width(value, 8.5) or 1))
        paper.text(value, (cell.x + 1.5, cell.y + 3), size, 0)
