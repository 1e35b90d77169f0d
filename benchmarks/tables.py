"""The Markdown tables that the scripts beside this one print."""

from collections.abc import Iterable, Sequence
from itertools import chain


def show(header: Sequence[str], rows: Iterable[Iterable[object]], title: str = "") -> None:
    """Print each row as soon as it has been measured."""
    if title:
        print(f"{title}\n")
    for row in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print(flush=True)
