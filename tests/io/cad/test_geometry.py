"""What a drawing's shapes become, held against Shapely's geometry of the true shapes."""

import math
import random

import pytest
import shapely

from twostage import evaluate
from twostage._draw.outlines import outline


def union(boxes):
    return shapely.union_all([shapely.box(x, y, x + w, y + h) for x, y, w, h in boxes])


def free_floor(found):
    """In the drawing's coordinates, for a drawing in metres that is not turned."""
    zones = [box for type, boxes in found.zones.items() for box in boxes]
    free = shapely.box(1e-4, 1e-4, *(side - 1e-4 for side in found.floor)).difference(
        union(zones).buffer(1e-4, join_style="mitre")
    )
    free = free.buffer(1e-4, join_style="mitre")  # without the slivers that rounding leaves
    return shapely.affinity.translate(free, found.problem.cad.x, found.problem.cad.y)


@pytest.mark.parametrize("seed", range(12))
def test_any_right_angled_hall_is_read_exactly(draft, read, seed):
    rng = random.Random(seed)
    wings = [(rng.randint(-20, 15), rng.randint(-15, 10), 24, 17) for _ in range(4)]
    hall = shapely.Polygon(union([(-2, -2, 42, 26), *wings]).exterior)
    plan = draft().departments().docks()
    (plan.lines if seed % 2 else plan.outline)(hall.exterior.coords[:-1], "WALLS")
    found = read(plan)
    assert free_floor(found).symmetric_difference(hall).area < 1e-6
    assert found.notes == ""


def test_the_mouth_of_a_u_is_no_gate_and_a_courtyard_is_no_floor(draft, read):
    shell = [(0, 0), (60, 0), (60, 40), (34, 40), (34, 28), (28, 28), (28, 40), (0, 40)]
    plan = draft().departments().docks()
    plan.outline(shell, "WALLS")
    plan.box((44, 20, 10, 10), "WALLS")
    assert read(plan).zones == {"outdoors": [(28, 28, 6, 12)], None: [(44, 20, 10, 10)]}


@pytest.mark.parametrize("seed", range(12))
def test_slanted_walls_are_stepped_on_the_safe_side(draft, read, seed):
    rng = random.Random(seed)
    corners = [
        (0, 0),
        (40, 0),
        (rng.uniform(41, 50), rng.uniform(8, 20)),
        (rng.uniform(15, 30), 30),
    ]
    corners += [(0, 30), (-rng.uniform(0.2, 6), 12)]
    plan = draft().departments().docks()
    plan.outline(corners, "WALLS")
    found, hall = read(plan), shapely.Polygon(corners)
    free = free_floor(found)
    assert hall.buffer(1e-4).contains(free)
    assert free.area > 0.94 * hall.area
    assert f"on the safe side, which block {hall.area - free.area:.3g} m²" in found.notes


@pytest.mark.parametrize("bulge", [0.4, -0.25])
@pytest.mark.parametrize("as_arc", [False, True])
def test_curved_walls_too(draft, read, bulge, as_arc):
    sagitta = 20 * bulge
    radius = (20**2 + sagitta**2) / (2 * sagitta)
    centre, plan = (20, 30 + sagitta - radius), draft().departments().docks()
    disc, square = shapely.Point(centre).buffer(abs(radius), 512), shapely.box(0, 0, 40, 30)
    hall = square | (disc & shapely.box(0, 30, 40, 99)) if bulge > 0 else square - disc
    if as_arc:
        plan.lines([(0, 30), (0, 0), (40, 0), (40, 30)], "WALLS", close=False)
        ends = [math.degrees(math.atan2(30 - centre[1], x - 20)) for x in (40, 0)]
        plan.space.add_arc(centre, abs(radius), *sorted(ends), dxfattribs={"layer": "WALLS"})
    else:
        points = [(0, 0, 0), (40, 0, 0), (40, 30, bulge), (0, 30, 0)]
        plan.space.add_lwpolyline(points, "xyb", close=True, dxfattribs={"layer": "WALLS"})
    found = read(plan)
    assert hall.buffer(1e-4).contains(free_floor(found))
    assert free_floor(found).area > 0.96 * hall.area
    assert len(found.problem.blocked) < 20
    assert "curved" in found.notes


def test_obstacles_of_any_shape_are_covered(draft, read):
    plan = draft().hall().departments().docks()
    plan.circle(21, 5, 3, "OBSTACLES")
    plan.text("Tank", 20.5, 5)
    ell = [(16, 16), (22, 16), (22, 18), (18, 18), (18, 22), (16, 22)]
    plan.lines(ell, "OBSTACLES")
    plan.box((100, 0, 3, 3), "OBSTACLES")
    found = read(plan)
    true = shapely.Point(21, 5).buffer(3, 64) | shapely.Polygon(ell)
    assert union(found.zones[None]).buffer(1e-4).contains(true)
    assert union(found.zones[None]).area <= 36 + 20 + 1e-6
    assert {zone.name for zone in found.problem.blocked} == {"Tank", None}


def test_a_thick_inner_wall_blocks_all_but_its_door(draft, read):
    plan = draft().hall().departments().docks()
    plan.box((20, 0, 0.3, 9), "WALLS")
    plan.box((20, 12, 0.3, 12), "WALLS")
    found = read(plan)
    assert found.zones == {
        None: [(20, 0, 0.3, 9), (20, 12, 0.3, 12)],
        "outdoors": [(24, 14, 16, 10)],
    }


def test_departments_may_lie_along_a_single_inner_line_but_not_across(draft, read):
    plan = draft().hall().departments().docks()
    plan.lines([(10, 0), (10, 8)], "WALLS", close=False)
    problem = read(plan).problem
    assert evaluate(problem, "plan.dxf").legal
    assert (
        sum(7.9 < math.dist(*line) <= 8 for line in outline(problem.blocked)) == 2
    )  # so it is seen
    today = [
        {"name": n, "x": x, "y": y, "width": w, "height": h}
        for n, (x, y, w, h) in read(plan).today.items()
    ]
    today[0]["x"], today[1]["x"] = 1, 11
    assert [v.names for v in evaluate(problem, today).violations] == [("Raw store",)]


def test_rooms_between_walls_are_departments(draft, read, plant):
    plan = draft().hall().names().docks()
    for box in plant.today.values():
        plan.box(box, "WALLS")
    assert read(plan).today == plant.today


def test_outlines_are_returned_as_measured_even_if_they_overlap(draft, read, plant):
    drawn = plant.today | {"Saw": (6.5, 1, 6.25, 7.5), "Packing": (28, 2, 9.13, 5.9)}
    plan = draft().hall().docks()
    for name, (x, y, width, height) in drawn.items():
        plan.lines(plan.corners(x, y, width, height), "DEPARTMENTS")
        plan.text(name, x + 1, y + 3)  # the saw's name stands in the store too
    found = read(plan)
    assert found.today == drawn
    assert found.problem.departments[1].area == 48


def test_an_l_shaped_department_keeps_its_area_and_centre(draft, read):
    plan = draft().hall().departments().docks()
    plan.space.delete_entity(plan.space.query("LWPOLYLINE[layer=='DEPARTMENTS']")[2])
    plan.outline([(2, 14), (14, 14), (14, 19), (10, 19), (10, 22), (2, 22)], "DEPARTMENTS")
    found = read(plan)
    x, y, width, height = found.today["Welding"]
    assert width * height == pytest.approx(84, rel=1e-5)
    assert (x + width / 2, y + height / 2) == pytest.approx((7.43, 17.74), abs=0.2)
    assert "rectangle of its area and centre: 'Welding'" in found.notes


def test_docks_outside_the_wall_come_to_it_and_unnamed_ones_are_numbered(draft, read):
    plan = draft().hall().departments()
    plan.box((-3, 9.5, 3, 3), "DOCKS")
    plan.text("Goods in", -2.8, 11)
    plan.space.add_point((40, 5), {"layer": "DOCKS"})
    plan.text("Goods out", 41, 5)
    plan.circle(30, 15, 0.5, "DOCKS")
    plan.circle(20, 24, 0.5, "DOCKS")
    found = read(plan)
    assert sorted(found.docks.values()) == [(0, 11), (20, 24), (30, 14), (40, 5)]
    assert found.docks.keys() == {"Goods in", "Goods out", "Dock 1", "Dock 2"}
    assert "moved to the nearest free floor" in found.notes


def test_the_departments_give_the_axes_where_most_walls_are_slanted(draft, read, plant):
    plan = draft().departments().docks()
    plan.outline([(-5, -25), (75, -5), (60, 55), (-20, 35)], "WALLS")
    found = read(plan)
    assert found.problem.cad.angle == 0
    assert [box[2:] for box in found.today.values()] == [box[2:] for box in plant.today.values()]


def test_an_obstacle_far_larger_than_the_hall_is_cut_to_it(draft, read):
    plan = draft().hall().departments().docks()
    plan.outline([(20, 24), (24, 20), (1e9, 1e9)], "OBSTACLES")
    assert union(read(plan).zones[None]).within(shapely.box(19.9, 19.9, 30, 24.1))


@pytest.mark.parametrize("angle", [0, 14])
def test_rooms_with_doors_are_departments(draft, read, angle):
    plan, rooms = draft(angle=angle), {}
    plan.box((0, 0, 30, 12), "WALLS")
    for k, name in enumerate(["Raw store", "Saw", "Welding", "Packing"]):
        x = round(6.2 * k, 1)
        for wall in ((x + 6, 0, 0.2, 6.2), (x, 6, 2, 0.2), (x + 3, 6, 3, 0.2)):
            plan.box(wall, "WALLS")
        plan.text(name, x + 1, 3)
        rooms[name] = x, 0, 6, 6
    found = read(plan, ())
    assert (found.today, found.floor) == (rooms, (30, 12))
    assert evaluate(found.problem, "plan.dxf").legal
