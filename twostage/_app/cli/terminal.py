"""Printing that is safe for any name in any terminal."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import nullcontext

from twostage._core.text import printable


def say(text: str = "", *, error: bool = False) -> None:
    """Print to standard output, or to standard error, whatever its encoding."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    safe = "\n".join(map(printable, text.split("\n")))
    bars = sys.modules.get("tqdm")  # if one is showing, it makes way
    with bars.tqdm.external_write_mode(stream, nolock=True) if bars else nullcontext():
        print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: int | Sequence[int] = 1
) -> str:
    """Aligned columns. The first `left` columns, or those it lists, are flush left."""
    flush_left = range(left) if isinstance(left, int) else left
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - _width(cell))
        return cell + padding if column in flush_left else padding + cell

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)
