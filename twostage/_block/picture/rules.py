"""The rules in the drawing of a block layout: their regions, suites and walls."""

from collections.abc import Iterator, Sequence

from twostage._block.model.rule import SIDES, Rule
from twostage._block.model.site import Site
from twostage._core.drawing import Drawing, Label, Line, Region
from twostage._core.layout import Layout
from twostage._core.rectangles import Rect, Rectangle, disjoint_cover, gap

_INSET = 0.006  # of a line beside a wall, in longer sides of the floor
_STRIP = 0.05  # the height of a region's name, in longer sides of the floor
_NAME = 4.0  # its length, in its heights


def add_rules(drawing: Drawing, rules: Sequence[Rule], site: Site, layout: Layout) -> None:
    """Draw on one level the rules of the departments that are on it."""
    placed, regions = {p.name: p for p in layout}, set()
    for rule in rules:
        named = [placed[name] for name in rule.departments if name in placed]
        if not named:
            continue
        if rule.region and (entry := (rule.rule, rule.region)) not in regions:
            regions.add(entry)
            _add_region(drawing, rule, rule.region, site)
        elif rule.rule == "together":
            drawing.add([Region("together", [_around(named)])], "kept together")
        elif rule.rule == "wall":
            outside = _outside(site, rule.side)
            walls = (wall for p in named for wall in _shared("outer wall", p, outside, site))
            drawing.add(walls, "needed outer wall")
        elif rule.rule == "adjoin":
            drawing.add(_shared("shared wall", named[0], named[1:], site), "needed shared wall")


def _add_region(drawing: Drawing, rule: Rule, region: Rectangle, site: Site) -> None:
    """Its name stands along the top or the bottom, whichever is further from other names."""
    caption = "region to stay in" if rule.rule == "inside" else "region to keep out of"
    for seen in disjoint_cover([region], site.floor):
        drawing.add([Region(rule.rule, [seen])], caption)
        depth = min(seen.height, _STRIP * max(site.floor.width, site.floor.height))
        strips = [seen._replace(y=y, height=depth) for y in (seen.y + seen.height - depth, seen.y)]
        if seen.width > _NAME * depth:
            ends = seen.x, seen.x + seen.width - _NAME * depth
            strips += [s._replace(x=x, width=_NAME * depth) for s in strips for x in ends]
        boxes = [shape.box for shape in drawing.shapes if isinstance(shape, Label)]
        names = [Rect(b.x + b.width / 2, b.y + b.height / 2) for b in boxes]
        strip = max(strips, key=lambda s: min(gap(s, name) for name in names))
        drawing.add([Label(rule.rule, strip, name=rule.name)] if rule.name else [])


def _around(rectangles: Sequence[Rectangle]) -> Rect:
    x, y = min(r.x for r in rectangles), min(r.y for r in rectangles)
    right, top = max(r.x + r.width for r in rectangles), max(r.y + r.height for r in rectangles)
    return Rect(x, y, right - x, top - y)


def _outside(site: Site, side: str | None) -> list[Rectangle]:
    """What a department must touch: the space beyond one wall, or beyond any, or outdoors."""
    w, h = site.floor.width, site.floor.height
    beyond = [Rect(-w, 0, w, h), Rect(0, -h, w, h), Rect(w, 0, w, h), Rect(0, h, w, h)]
    if side:
        return [beyond[SIDES.index(side)]]
    return [*beyond, *(zone for zone in site.zones if zone.type == "outdoors")]


def _shared(tag: str, a: Rectangle, others: Sequence[Rectangle], site: Site) -> Iterator[Line]:
    """The pieces of wall along which a rectangle touches the others, drawn just inside it."""
    for b in others:
        low = max(a.x, b.x), max(a.y, b.y)
        high = min(a.x + a.width, b.x + b.width), min(a.y + a.height, b.y + b.height)
        across, along = sorted((high[0] - low[0], high[1] - low[1]))
        if abs(across) <= site.floor.slack < along:
            axis = int(high[0] - low[0] > high[1] - low[1])
            inward = 1 if (a.x + a.width / 2, a.y + a.height / 2)[axis] > low[axis] else -1
            by = inward * min(
                _INSET * max(site.floor.width, site.floor.height), a.width / 4, a.height / 4
            )
            yield Line(tag, [(x + by * (1 - axis), y + by * axis) for x, y in (low, high)])
