"""Our own drawings read back, and results lie where the user's drawing has the hall."""

import dataclasses
import random
from pathlib import Path

import ezdxf
import pytest

from twostage import (
    InputError,
    Layout,
    Placement,
    Problem,
    Result,
    evaluate,
    load,
    load_result,
    solve,
)
from twostage._api.load import load_layout
from twostage._api.save import save_json
from twostage._core.cad import CadFrame
from twostage._draw.dxf import dxf_bytes
from twostage._kinds import kind_of

pytestmark = pytest.mark.filterwarnings("ignore::twostage.LayoutWarning")
GUIDE = Path(__file__).parents[3] / "data" / "guide"
NAMES = ["组装车间", "=SUM(A1)", "%%c ^J \\U+0041", "007", "7", "x" * 400, "48 m²", "a", "B;="]


def written(problem, layout, path="own.dxf"):
    Path(path).write_bytes(dxf_bytes(kind_of(problem).drawing(problem, layout), problem))
    return path


def close(parts):
    """Dataclasses in any order, with their numbers to four decimals."""
    rows = (dataclasses.astuple(part) for part in parts)
    return sorted(repr([round(v, 4) + 0 if isinstance(v, float) else v for v in r]) for r in rows)


def random_plan(rng, levels):
    """Departments that may overlap, zones that may cross the walls, and docks anywhere."""
    width, height = rng.uniform(20, 300), rng.uniform(20, 100)

    def box(share, least=0.0):
        x, y = rng.uniform(least, 0.8) * width, rng.uniform(least, 0.8) * height
        return x, y, rng.uniform(0.3, 1) * share * width, rng.uniform(0.3, 1) * share * height

    names = rng.sample(NAMES, 6)
    layout = Layout([Placement(name, *box(0.2), rng.randrange(levels)) for name in names])
    zones = [
        dict(zip(("x", "y", "width", "height"), box(0.1, -0.02), strict=True))
        | {"type": type, "name": rng.choice([None, f"zone {k}"])}
        | ({"level": rng.choice([None, 0, 1])} if levels > 1 else {})
        for k, type in enumerate([None, "outdoors", "aisle", "column"] * 2)
    ]
    spots = [dict(zip("xy", box(0)[:2], strict=True)) for _ in range(5)]
    frames = [None, CadFrame(5.1e8, 5.4e9, rng.uniform(-44, 44), 1000, "mm"), CadFrame(-3, 4, 0, 1)]
    problem = Problem(
        (width, height),
        [{"name": p.name, "area": p.width * p.height} for p in layout],
        [(names[0], names[1], 2)],
        blocked=zones,
        points=[{"name": f"D{k}", "level": k % levels, **at} for k, at in enumerate(spots[:3])],
        levels=levels,
        lifts=[{"name": f"L{k}", "distance": 7.5, **at} for k, at in enumerate(spots[3:])]
        * (levels > 1),
        rules=[{"rule": "together", "departments": names[:2]}],
        cad=rng.choice(frames),
    )
    return problem, layout


@pytest.mark.parametrize("seed", range(24))
def test_random_plans_read_back(draft, seed):
    problem, layout = random_plan(random.Random(seed), levels=[1, 1, 2, 5][seed % 4])
    path = written(problem, layout)
    assert close(load_layout(path, problem)) == close(layout)
    again = load(path)
    assert close(load_layout(path, again)) == close(layout)
    assert close([again.floor]) == close([problem.floor])
    assert again.levels == problem.levels
    for parts in ("blocked", "points", "lifts"):
        assert close(getattr(again, parts)) == close(getattr(problem, parts))


def test_the_guides_plant_reads_back_to_the_digit(draft):
    problem = load(GUIDE / "plant.xlsx")
    today = load_layout(GUIDE / "today.csv", problem)
    path = written(problem, today)
    alone = load(path)
    assert load_layout(path, problem) == today
    assert (alone.floor, alone.blocked, alone.points) == (
        problem.floor,
        problem.blocked,
        problem.points,
    )
    assert [d.position for d in alone.departments] == [d.position for d in problem.departments]
    assert load(GUIDE / "plant.xlsx", path) == problem


def test_the_guides_drawing_is_the_guides_plant(cli):
    problem, drawing = load(GUIDE / "plant.xlsx"), GUIDE / "today.dxf"
    assert load_layout(drawing, problem) == load_layout(GUIDE / "today.csv", problem)
    unnamed = [dataclasses.replace(zone, name=None) for zone in problem.blocked]
    assert close(load(drawing).blocked) == close(unnamed)
    assert load(GUIDE / "plant.xlsx", drawing) == problem
    printed = cli("import", GUIDE / "plant.xlsx", drawing)
    assert (printed.err, "the hall with its openings closed" in printed.out) == ("", True)


def test_a_drawing_without_extended_data_reads_back(draft, hall, hall_layout):
    document = ezdxf.readfile(written(hall, hall_layout))
    for entity in document.modelspace():
        entity.discard_xdata("TWOSTAGE")
    document.saveas("own.dxf")
    again = load("own.dxf")
    assert (again.floor, again.blocked, again.points) == (hall.floor, hall.blocked, hall.points)
    assert load_layout("own.dxf", hall) == hall_layout


def test_changes_made_in_a_cad_program_count(draft, hall, hall_layout):
    document = ezdxf.readfile(written(hall, hall_layout))
    space = document.modelspace()
    press, paint = (space.query(f"TEXT[text=='{name}']")[0] for name in ("Press", "Paint"))
    for entity in (press, space.query("LWPOLYLINE[layer=='DEPARTMENTS']")[1]):
        entity.translate(-10, 15, 0)
    press.dxf.text, paint.dxf.text = "Paint", "Press"
    document.saveas("own.dxf")
    layout = load_layout("own.dxf", hall)
    assert layout["Paint"] == Placement("Paint", 4, 17, 6, 2)
    assert layout["Press"] == Placement("Press", 0, 0, 10, 8)


def test_other_kinds_are_refused_with_the_reason(draft):
    with pytest.raises(InputError, match="for block layouts only, and this is a cells problem"):
        evaluate("das6", draft().plant().save())


def test_a_result_is_written_in_the_drawings_coordinates(draft, cli, plant):
    plan = draft(unit=4, scale=1000, origin=(4.1e8, 5.4e9), angle=17).plant()
    words = plan.save(), "areas.csv", "flows.csv", "--baseline", "plan.dxf", "--start", "plan.dxf"
    assert cli("solve", *words, "--runs", 1, "--workers", 1, "--out", "out").status == 0
    result, document = load_result("out"), ezdxf.readfile("out/layout.dxf")
    # 9 * 12 + 7 * 8 + 5 * 18.5 + 3 * 37 + 2 * 7.5
    assert result.cost <= result.baseline.cost == pytest.approx(382.5)
    assert document.units == 4
    outlines = document.modelspace().query("LWPOLYLINE[layer=='DEPARTMENTS']")
    for outline, p in zip(outlines, result.layout, strict=True):
        wanted = [plan.at(*corner) for corner in plan.corners(p.x, p.y, p.width, p.height)]
        for drawn, corner in zip(outline.get_points("xy"), wanted, strict=True):
            assert drawn == pytest.approx(corner, abs=1e-3, rel=0)
    assert evaluate(result.problem, "out/layout.dxf").legal


@pytest.mark.parametrize("role", ["baseline", "start"])
def test_a_layouts_drawing_places_a_problem_from_tables(draft, plant, role):
    path = draft(unit=5, scale=100, origin=(700, 900)).hall("A").departments("B").save()
    areas = {name: box[2] * box[3] for name, box in plant.today.items()}
    problem = load(areas, floor=(40, 24), layers={"A": "walls"})
    frame = solve(problem, runs=1, workers=1, **{role: path}).problem.cad
    assert (frame.x, frame.y, frame.scale, frame.unit) == (700, 900, 100, "cm")


def test_levels_are_written_where_the_drawing_has_them(draft, read, plant):
    plan = draft(origin=(100, 200)).hall().docks()
    plan.outline([(x + 70, y + 3) for x, y in plant.hall], "WALLS")
    for name, (x, y, width, height) in plant.today.items():
        x, y = (x + 70, y + 3) if name == "Saw" else (x, y)
        plan.box((x, y, width, height), "DEPARTMENTS")
        plan.text(name, x + 1, y + 1)
    Path("lifts.csv").write_text("Lift,X,Y,Distance per level\nLift A,20,10,5\n")
    problem = read(plan, ["areas.csv", "flows.csv", "lifts.csv"], levels=2).problem
    today = load_layout("plan.dxf", problem)
    assert today["Saw"] == Placement("Saw", 10, 0, 6, 8, level=1)
    assert [(zone.type, zone.level) for zone in problem.blocked] == [("outdoors", None)]
    outlines = ezdxf.readfile(written(problem, today)).query("LWPOLYLINE[layer=='DEPARTMENTS']")
    assert outlines[-1].get_points("xy")[0] == pytest.approx((180, 203))
    assert load_layout("own.dxf", problem) == today
    with pytest.raises(InputError, match="the problem has 2 levels, but the drawing shows 1"):
        load_layout(draft().plant().save(), problem)


def test_the_users_drawing_is_never_replaced(draft, cli):
    drawn = Path(draft().plant().save("layout.dxf")).read_bytes()
    printed = cli("plot", "areas.csv", "flows.csv", "layout.dxf", "layout.dxf", "--out", ".")
    assert "layout.dxf is a drawing of yours and was kept" in printed.err
    problem = load("areas.csv", "flows.csv", "layout.new.dxf")
    today = load_layout("layout.dxf", problem)
    for _ in range(2):
        save_json(Result(problem=problem, status="feasible", layout=today, cost=1), ".")
    assert Path("layout.dxf").read_bytes() == drawn
    written(problem, today, "layout.dxf")
    save_json(Result(problem=problem, status="not_found"), ".")
    assert not Path("layout.dxf").exists()
