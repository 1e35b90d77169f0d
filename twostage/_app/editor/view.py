"""What the page shows of a draft: the checker's verdict and the drawing, as JSON values."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache, partial
from itertools import groupby
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.merge import pair_weights
from twostage._block.model.problem import total_flows
from twostage._block.picture.layout import plan
from twostage._core.checks import centre_distance
from twostage._core.drawing import Corner, Drawing, Label, Line, Marker, Region, Shape
from twostage._core.evaluation import FlowCost
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rectangle
from twostage._core.text import printable
from twostage._draw.styles import STYLES, fill_of, strokes

MOST_VIOLATIONS = 200
_MOST_FLOWS = 300  # rows of the table
_KEY = re.compile(
    r"""'[^']*'|"[^"]*"|\b(aisle_width|max_aspect|min_side|move_cost|service_space|max_moves)\b"""
)
_MOST_ROUTES = 10  # of the selected departments: more would hide the plan


def view(draft: Draft, selected: Collection[str] = (), quick: bool = False) -> dict[str, Any]:
    """The figures and shapes of a draft, with the costliest trips of the `selected` names."""
    verdict, drawing = draft.evaluation, _drawing(draft, quick)
    violations = verdict.violations if draft.is_planned else ()
    flows = [f for f in verdict.flows if f.source in selected or f.target in selected]
    return {
        "layout": draft.layout.to_dict()["layout"],
        "cost": _finite(verdict.cost) if len(draft.layout) else None,
        "estimate": _estimate(draft),
        "faults": list(map(plain_words, draft.problem.faults)),
        "violationCount": len(violations),
        "violations": [
            {
                "text": plain_words(v),
                "rule": getattr(v, "rule", ""),
                "names": getattr(v, "names", ()),
            }
            for v in violations[:MOST_VIOLATIONS]
        ],
        "shapes": sorted(_shapes(drawing), key=lambda shape: STYLES[shape["tag"]].order),
        "origins": drawing.origins,
        "key": _key(drawing),
        "selectedCost": math.fsum(flow.cost for flow in flows),
        "trips": [
            flow._asdict() | {"route": _route(drawing, flow, draft.problem.floor)}
            for flow in flows[:_MOST_ROUTES]
        ],
    }


def plant(draft: Draft, selected: Collection[str]) -> dict[str, Any]:
    """The problem as the page edits it. Of the flows it gets those of the selection, if any."""
    problem, weights = draft.problem, pair_weights(draft.scored.flows)
    rows = [
        (a, b, w) for (a, b), w in weights.items() if a in selected or b in selected or not selected
    ]
    lines = problem.as_read.lines if problem.as_read and problem.cad else ""
    short = problem.changed(flows=(), forecasts=(), as_read=None)
    return {
        "problem": short.to_dict(),
        "pins": sorted(draft.pins),
        "flows": {"rows": rows[-_MOST_FLOWS:], "count": len(rows)},
        "forecasts": [forecast.name for forecast in problem.forecasts],
        "forecast": draft.forecast,
        "underlay": lines
        and problem.cad
        and {"path": lines, "origins": [(0, 0), *problem.cad.levels]},
        "styles": {tag: style._asdict() for tag, style in STYLES.items()},
    }


def plain_words(text: str) -> str:
    """With the page's words in place of the keys of a problem file, outside quoted names."""
    return _KEY.sub(
        lambda found: found[1].replace("_", " ") if found[1] else found[0], printable(text)
    )


def _estimate(draft: Draft) -> dict[str, float] | None:
    """Where trips have no route: their number, and the cost if they had the others' mean detour."""
    verdict = draft.evaluation
    if math.isfinite(verdict.cost) or not len(draft.layout):
        return None
    places, flows = draft.problem.site.places(draft.layout), total_flows(draft.scored)

    def straight(some: Iterable[Flow | FlowCost]) -> float:
        return sum(f.weight * centre_distance(places[f.source], places[f.target]) for f in some)

    driven = straight(verdict.flows)
    detour = sum(flow.cost for flow in verdict.flows) / driven if driven else 1
    return {"cost": detour * straight(flows), "trips": len(flows) - len(verdict.flows)}


def _finite(cost: float) -> float | None:
    return cost if math.isfinite(cost) else None


@lru_cache(maxsize=2)  # the present draft, and the one being dragged
def _drawing(draft: Draft, quick: bool) -> Drawing:
    return plan(draft.scored, draft.layout, quick=quick)


def _route(drawing: Drawing, flow: FlowCost, floor: Floor) -> list[list[Corner]] | None:
    """The way of a trip, as one line for each level that it runs on."""
    if not (way := drawing.routes.get((flow.source, flow.target))):
        return None
    middles = [(x + floor.width / 2, y + floor.height / 2) for x, y in drawing.origins]
    parts = groupby(way, key=lambda point: min(middles, key=partial(math.dist, point)))
    return [list(points) for _, points in parts] if len(middles) > 1 else [list(way)]


def _key(drawing: Drawing) -> list[dict[str, str]]:
    """Weighted lines have one entry, under their tag."""
    entries = {
        shape.tag if getattr(shape, "weight", None) is not None else printable(caption): shape
        for caption, shape in drawing.key.items()
    }
    return [{"caption": words, "tag": s.tag, "fill": fill_of(s)} for words, s in entries.items()]


def _shapes(drawing: Drawing) -> Iterator[dict[str, Any]]:
    """Shapes that look alike go out as one, which the page draws faster.

    A department has only its look, since the page places it and writes its name.
    """
    for regions in drawing.by_tag(Region).values():
        if regions[0].colour is not None:
            yield from (_shape(r, "department") for r in regions)
        else:
            pieces = (piece for region in regions for piece in region.pieces)
            yield _shape(regions[0], "region") | {"boxes": _boxes(pieces)}
    for shape in drawing.shapes:
        if isinstance(shape, Marker):
            yield _shape(shape, "marker") | {"at": shape.at, "side": shape.side}
        elif isinstance(shape, Label) and shape.colour is None:
            yield _shape(shape, "label") | {"boxes": _boxes([shape.box])}
    for tag, lines in drawing.by_tag(Line).items():
        alike = defaultdict(list)
        for line, (width, opacity) in zip(lines, strokes(lines), strict=True):
            alike[round(width, 1), round(opacity, 1)].append(line.points)
        for (width, opacity), group in alike.items():
            yield {"tag": tag, "form": "line", "lines": group, "width": width, "opacity": opacity}


def _shape(shape: Shape, form: str) -> dict[str, Any]:
    return {"tag": shape.tag, "form": form, "name": shape.name, "fill": fill_of(shape)}


def _boxes(rectangles: Iterable[Rectangle]) -> list[dict[str, float]]:
    return [{"x": r.x, "y": r.y, "width": r.width, "height": r.height} for r in rectangles]
