"""What a builder gets: the sheet, the dimensions, and the aisles and doors as they are drawn."""

import io
import math
from itertools import pairwise

import ezdxf
import pytest
from pypdf import PdfReader

import twostage
from twostage import Department, Layout, Lift, Placement, Point, Problem, Result, Zone
from twostage._block.picture.aisles import area_of
from twostage._block.picture.layout import plan
from twostage._core.drawing import Region
from twostage._core.rectangles import gap
from twostage._draw.names import fit
from twostage._draw.sheet import drawing_pdf, sheet_for


@pytest.fixture
def street():
    """An aisle runs from wall to wall. It is 3 wide, and 3.5 before Weld, which stands back."""
    problem = Problem(
        (40, 20),
        [Department("Stores", 160), Department("Weld", 150), Department("Pack", 360)],
        [("In", "Stores", 9), ("Stores", "Weld", 5), ("Weld", "Pack", 4), ("Pack", "Out", 3)],
        blocked=[Zone(9.8, 7.6, 0.4, 0.4, type="column"), Zone(29.8, 15, 0.4, 0.4, type="column")],
        points=[Point("In", 0, 9.5), Point("Out", 40, 9.5)],
        aisle_width=3,
        unit="m",
        name="Süd works",
    )
    places = {"Stores": (0, 0, 20, 8), "Weld": (20, 0, 20, 7.5), "Pack": (0, 11, 40, 9)}
    return problem, Layout([Placement(name, *box) for name, box in places.items()])


def saved(problem, layout, folder):
    cost = twostage.evaluate(problem, layout).cost
    twostage.save(Result(problem=problem, status="feasible", layout=layout, cost=cost), folder)


def test_the_aisle_runs_from_front_to_front_and_no_door_meets_a_column(street):
    regions = plan(*street).by_tag(Region)
    assert area_of(regions["aisle"][0].pieces).area == pytest.approx(20 * 3 + 20 * 3.5, abs=0.01)
    doors = [door.rectangles[0] for door in regions["door"]]
    assert len(doors) == 3
    assert all(gap(door, column) > 0 for door in doors for column in street[0].blocked)


def test_the_sheet_is_standard_to_scale_and_says_all(street, tmp_path):
    saved(*street, tmp_path)
    (page,) = PdfReader(tmp_path / "drawing.pdf").pages
    assert [round(side / 72 * 25.4) for side in page.mediabox[2:]] == [420, 297]
    text = " ".join(page.extract_text().split())
    for words in ("Süd works", "1:200 on A3", "2 Weld 20.00 0.00 20.00 7.50 150.0 150.0", "40.00"):
        assert words in text
    operations = page.get_contents().operations
    colours = [operands for operands, name in operations if name in (b"rg", b"RG")]
    assert all(len(set(colour)) == 1 for colour in colours)
    points = [[float(v) for v in operands] for operands, name in operations if name in (b"m", b"l")]
    lengths = {round(math.dist(a, b) / 72 * 25.4, 1) for a, b in pairwise(points)}
    assert {40_000 / 200, 7_500 / 200} <= lengths


def test_each_level_has_a_page_and_a_problem_without_a_unit_has_no_drawing(street, tmp_path):
    problem, layout = street
    tall = problem.replace(levels=2, lifts=[Lift("Lift", 20, 9.5, 5)], unit="ft")
    upstairs = Layout([*layout.placements[:2], Placement("Pack", 0, 11, 40, 9, level=1)])
    pages = [
        p.extract_text() for p in PdfReader(io.BytesIO(drawing_pdf(tall, upstairs, False))).pages
    ]
    assert [("Pack" in text, "Weld" in text) for text in pages] == [(False, True), (True, False)]
    assert all("NOT A LEGAL LAYOUT" in text and "on ANSI B" in text for text in pages)
    saved(problem, layout, tmp_path)
    twostage.save(
        twostage.solve(Problem((2, 2), [Department("A", 1)]), runs=1, workers=1), tmp_path
    )
    assert not (tmp_path / "drawing.pdf").exists()


def test_many_departments_get_a_larger_sheet(row):
    many = row([f"D{k}" for k in range(100)], columns=10)
    assert sheet_for(many.problem.replace(unit="m"), many.layout).name == "A1"


def test_the_dxf_has_true_dimensions_and_one_outline_of_the_aisles(street, tmp_path):
    saved(*street, tmp_path)
    document = ezdxf.readfile(tmp_path / "layout.dxf")
    dimensions = document.modelspace().query("DIMENSION")
    assert {d.dxf.layer for d in dimensions} == {"DIMENSIONS"} and not document.audit().has_errors
    assert {round(d.get_measurement(), 2) for d in dimensions} >= {40, 20, 8, 7.5, 3, 3.5, 10}
    (aisles,) = document.modelspace().query("LWPOLYLINE[layer=='AISLES']")
    assert aisles.closed and len(aisles) == 6
    assert twostage.evaluate(street[0], tmp_path / "layout.dxf").legal


def test_a_name_is_never_broken_within_a_word():
    assert fit("Oberflächenbehandlung und Lackiererei", 36, 22).lines == (
        "Oberfläche…",
        "und",
        "Lackiererei",
    )
