"""Tidying, against movements worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from twostage import Department, Layout, Lift, Placement, Problem, Rule, Zone, evaluate, load
from twostage._api.load import load_layout
from twostage._block.search.tidy.nearest import distance_moved, tethered, tidy
from twostage._block.search.tidy.touch_up import touched_up
from twostage._io import shipped


def machines(floor, boxes, **site):
    """Departments of given sizes, and the layout that has them in these boxes."""
    layout = Layout([Placement(name, *box) for name, box in boxes.items()])
    departments = [Department(p.name, width=p.width, height=p.height) for p in layout]
    return Problem(floor, departments, **site), layout


def tidied(problem, rough, guide=None):
    layout = tidy(problem, rough, math.inf, guide)
    assert evaluate(problem, layout).legal
    return layout


def test_an_overlap_is_pushed_out_the_short_way_and_the_rest_is_untouched():
    boxes = {"A": (0, 0, 4, 4), "B": (3, 0, 4, 4), "C": (7.5, 0, 4, 4), "D": (0.1, 6.3, 4, 3)}
    problem, rough = machines((20, 10), boxes)
    layout = tidied(problem, rough)
    assert [p.x for p in layout] == pytest.approx([0, 4, 8, 0.1], abs=1e-5)
    assert (layout["A"], layout["D"]) == (rough["A"], rough["D"])


def test_where_the_short_way_is_barred_it_takes_the_other():
    problem, rough = machines((7, 10), {"A": (0, 0, 4, 4), "B": (3, 1, 4, 4)})
    assert distance_moved(tidied(problem, rough), rough) == pytest.approx(3, abs=1e-4)


def test_walls_zones_and_clearances_are_kept():
    boxes = {"A": (-1, 0, 4, 4), "B": (5, 0, 4, 4), "C": (14, 5.5, 4, 4)}
    site = {"clearances": [("A", "B", 2)], "blocked": [Zone(12, 0, 8, 6)]}
    problem, rough = machines((20, 10), boxes, **site)
    assert distance_moved(tidied(problem, rough), rough) == pytest.approx(1 + 1 + 0.5, abs=1e-4)


def test_a_narrowed_aisle_is_widened_again():
    """Only the gap of 1.5 between two machines as long as the floor can serve both."""
    boxes = {"A": (0, 0, 10, 4), "B": (0, 5.5, 10, 4)}
    problem, rough = machines((10, 10), boxes, aisle_width=2)
    layout = tidied(problem, rough)
    assert (layout["A"].y, layout["B"].y) == pytest.approx((0, 6), abs=1e-4)


def test_each_level_is_tidied_by_itself():
    boxes = {"A": (0, 0, 4, 4), "B": (0, 0, 4, 4, 1), "C": (3, 0, 4, 4, 1)}
    problem, rough = machines((10, 4), boxes, levels=2, lifts=[Lift("Lift", 10, 0, 5)])
    layout = tidied(problem, rough)
    assert [p.level for p in layout] == [0, 1, 1]
    assert [p.x for p in layout] == pytest.approx([0, 0, 4], abs=1e-5)


def test_what_cannot_be_made_legal_gives_nothing():
    problem, rough = machines((3, 3), {"A": (0, 0, 2, 2), "B": (1, 1, 2, 2)})
    assert tidy(problem, rough, math.inf) is None


def test_a_guide_gives_the_arrangement_and_the_rough_layout_the_places():
    problem, rough = machines((20, 4), {"A": (8, 0, 4, 4), "B": (9, 0, 4, 4)})
    guide = Layout([Placement("A", 0, 0, 4, 4), Placement("B", 16, 0, 4, 4)])
    assert distance_moved(tidied(problem, rough, guide), rough) == pytest.approx(3, abs=1e-4)
    assert evaluate(tethered(problem, rough), guide).cost == 8 + 7


def test_a_shaken_plant_with_aisles_moves_less_than_it_was_shaken():
    folder = shipped.instances()["o7"].parents[1] / "guide"
    problem = load(folder / "plant.xlsx")
    today, rng = load_layout(folder / "today.csv", problem), np.random.default_rng(0)
    shifts = rng.uniform(-1, 1, (len(today), 2))
    rough = Layout(
        [replace(p, x=p.x + a, y=p.y + b) for p, (a, b) in zip(today, shifts, strict=True)]
    )
    assert not evaluate(problem, rough).legal
    assert distance_moved(tidied(problem, rough), rough) < distance_moved(today, rough)


def test_a_department_goes_to_its_wall_its_neighbour_and_its_region():
    boxes = {"A": (1, 3, 4, 4), "B": (6, 3, 4, 4), "C": (13, 3, 4, 4)}
    rules = [
        Rule("wall", ["A"]),
        Rule("adjoin", ["A", "B"]),
        Rule("inside", ["C"], region=(14, 0, 6, 10)),
    ]
    problem, rough = machines((20, 10), boxes, rules=rules)
    assert [p.x for p in tidied(problem, rough)] == pytest.approx([0, 4, 14], abs=1e-4)


@pytest.mark.parametrize(("aisle_width", "cost"), [(None, 4), (2, 6)])
def test_a_touch_up_closes_a_gap_and_then_finds_nothing(aisle_width, cost):
    site = {"flows": [("A", "B", 1)], "aisle_width": aisle_width}
    problem, loose = machines((20, 4), {"A": (0, 0, 4, 4), "B": (7, 0, 4, 4)}, **site)
    (layout,) = touched_up(problem, loose, math.inf, swaps=True)
    assert evaluate(problem, layout).cost == pytest.approx(cost, abs=1e-4)
    assert not list(touched_up(problem, layout, math.inf, swaps=True))
