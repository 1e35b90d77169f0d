"""What the user is told of a drawing: which layer became what, and what was assumed."""

from collections import defaultdict
from collections.abc import Iterator

from twostage._core.cad import CadFrame
from twostage._core.text import listed
from twostage._io.cad.contents import Contents
from twostage._io.cad.layers import title

MOST_LAYERS = 40
"""The most layers that are named one by one as left out."""


class Account:
    """`became` holds a few words for each thing that a layer has given."""

    def __init__(self, source: str, contents: Contents, notes: list[str]) -> None:
        self.source, self.contents, self.notes = source, contents, notes
        self.layers = contents.layers
        self.became: dict[str, list[str]] = defaultdict(list)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def note_unread(self) -> None:
        sketch = self.contents.sketch
        for (layer, kind), count in list((+sketch.unread).items())[:MOST_LAYERS]:
            if self.layers.wanted(layer, layer.casefold() in sketch.hidden):
                what = f"{count:,} {kind} on {title(layer)}"
                self.note(f"{what} cannot be read; if that matters, explode it to lines")
        for other in sorted(sketch.references):
            self.note(f"it refers to {other!r}, which was not read; bind that to include it")

    def scale_line(self, frame: CadFrame, unit: str | None, levels: int) -> str:
        parts = [f"drawn in {frame.unit}" if frame.unit else "drawn without a unit"]
        if frame.scale != 1:
            parts.append(f"read in {unit}" if unit else f"read at {frame.scale:g} to 1")
        parts.append(f"the floor's lower left corner is at ({frame.x:.12g}, {frame.y:.12g})")
        if frame.angle:
            parts.append(f"turned by {frame.angle:.6g} degrees")
        if levels > 1:
            parts.append(f"{levels} levels side by side")
        return f"{self.source}: {', '.join(parts)}"

    def layer_lines(self, site: bool) -> Iterator[str]:
        contents, sketch = self.contents, self.contents.sketch
        for layer, parts in self.became.items():
            guess = " (by its contents)" * bool(self.layers.guessed.get(layer))
            yield f"  {title(layer)}: {', '.join(parts)}{guess}"
        spare = {id(text) for text in contents.departments.spare(sketch.texts)}
        names = {text.layer for text in sketch.texts if id(text) not in spare}
        yield from (f"  {title(layer)}: names" for layer in sorted(names - set(self.became)))
        hidden = {layer for layer in +sketch.skipped if layer.casefold() in sketch.hidden}
        others = {*contents.strokes, *contents.derived, *(+sketch.skipped)}
        others |= {text.layer for text in sketch.texts}
        groups = {
            "left out" if site else "not needed for the layout": others - hidden,
            "left out, since they are frozen or off": hidden,
        }
        for why, layers in groups.items():
            if layers := layers - names - set(self.became):
                yield f"  {why}: {listed(sorted(layers), MOST_LAYERS)}"
