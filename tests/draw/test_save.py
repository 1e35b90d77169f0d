import csv
import dataclasses
import io

import ezdxf
import openpyxl
import pytest
from matplotlib import pyplot

from twostage import Layout, LayoutWarning, Placement, Result, evaluate, load, load_result, save
from twostage._api.load import load_layout
from twostage._api.save import preload, save_json
from twostage._block.model.problem import Problem
from twostage._draw.dxf import dxf_bytes
from twostage._io.coordinates import layout_csv, layout_xlsx
from twostage._kinds import kind_of

PLAIN = {"result.json", "report.html"} | {
    f"layout.{e}" for e in ("png", "svg", "xlsx", "csv", "dxf")
}


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_a_folder_holds_the_files_of_its_last_result_only(hall_result, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    figures = pyplot.get_fignums()
    files = save(hall_result, tmp_path)
    assert files[0].name == "result.json"
    assert {file.name for file in files} == PLAIN | {"circles.png", "circles.svg"}
    assert load_result(tmp_path) == hall_result
    assert pyplot.get_fignums() == figures

    picture = (tmp_path / "layout.svg").read_bytes()
    save(dataclasses.replace(hall_result, circles=None), tmp_path)
    assert names_in(tmp_path) == PLAIN | {"notes.txt"}
    assert (tmp_path / "layout.svg").read_bytes() == picture

    nothing = Result(problem=hall_result.problem, status="not_found")
    assert save(nothing, tmp_path) == [tmp_path / "result.json"]
    assert names_in(tmp_path) == {"result.json", "notes.txt"}


def test_a_checkpoint_removes_earlier_pictures(hall_result, tmp_path):
    save_json(hall_result, tmp_path)
    (tmp_path / "layout.png").write_text("earlier")
    save_json(hall_result, tmp_path)
    assert names_in(tmp_path) == {"result.json"}


def test_failed_solves_leave_a_users_own_table(hall, tmp_path):
    (tmp_path / "layout.csv").write_text("mine")
    for _ in range(2):
        save(Result(problem=hall, status="not_found"), tmp_path)
    assert (tmp_path / "layout.csv").read_text() == "mine"


def test_a_file_that_cannot_be_written_costs_only_itself(row, tmp_path):
    (tmp_path / "layout.xlsx").mkdir()
    with pytest.warns(LayoutWarning, match="cannot write .*layout.xlsx"):
        files = save(row("a"), tmp_path)
    assert {file.name for file in files} == PLAIN - {"layout.xlsx"}


def test_preloading_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    preload()
    assert not names_in(tmp_path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_coordinates_and_names_come_back_exactly(awkward, tmp_path, suffix):
    layout = Layout(
        [Placement(p.name, p.x + 0.1 + 0.2, p.y / 3, 1.234, 1e-7) for p in awkward.layout]
    )
    evaluation = evaluate(awkward.problem, layout)
    path = tmp_path / f"layout.{suffix}"
    path.write_bytes(layout_csv(layout) if suffix == "csv" else layout_xlsx(layout, evaluation))
    assert load_layout(path, awkward.problem) == layout


def test_no_name_becomes_a_formula(awkward):
    text = layout_csv(awkward.layout).decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    assert header == ["name", "x", "y", "width", "height"]
    assert [row[0] for row in rows[2:7]] == ["'=SUM(A1)", "''=quoted", "'-1", "'@home", "007"]

    content = layout_xlsx(awkward.layout, evaluate(awkward.problem, awkward))
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [*book["Layout"]["A"], *book["Costs"]["A"], *book["Costs"]["B"]]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in book["Layout"][4]] == ["=SUM(A1)", 2, 0, 1, 1]
    assert sum(cell.value for cell in book["Costs"]["E"][1:]) == awkward.cost


def read_dxf(problem, layout):
    drawing = ezdxf.read(io.StringIO(dxf_bytes(kind_of(problem).drawing(problem, layout)).decode()))
    assert not drawing.audit().has_errors
    return drawing.modelspace().groupby("layer")


def test_the_drawing_has_its_layers(hall, hall_layout):
    layers = read_dxf(hall, hall_layout)
    assert layers["WALLS"][0].get_points("xy") == [(0, 0), (40, 0), (40, 26), (0, 26)]
    assert layers["BLOCKED"][0].get_points("xy") == [(30, 20), (40, 20), (40, 26), (30, 26)]
    assert layers["DEPARTMENTS"][1].get_points("xy") == [(14, 2), (20, 2), (20, 4), (14, 4)]
    assert [line.closed for line in layers["DEPARTMENTS"]] == [True] * 3
    assert layers["DOCKS"][0].dxf.center == (40, 5)
    labels = {text.dxf.text: text.dxf.align_point for text in layers["LABELS"]}
    assert labels.keys() == {"Assembly", "Press", "Paint", "Dock"}
    assert labels["Press"] == (17, 3)


def test_names_in_the_drawing_hold_no_control_codes(awkward):
    texts = {text.dxf.text for text in read_dxf(awkward.problem, awkward.layout)["LABELS"]}
    assert {"组装车间", "=SUM(A1)", "two\\nlines", "%%%%%%c ^ J \\U+005CU+0041"} <= texts
    assert max(map(len, texts)) <= 255


def test_the_drawing_of_cells_has_their_track_and_no_walls():
    track = {"x": 1, "y": 0, "width": 4, "height": 2}
    layers = read_dxf(load("das6"), Layout([Placement("1", 0, 2, 10, 8)], {"track": track}))
    assert layers["TRACK"][0].get_points("xy") == [(1, 0), (5, 0), (5, 2), (1, 2)]
    assert "WALLS" not in layers


def test_the_drawing_has_aisles_doors_and_traffic_as_wide_as_it_is():
    """a and b stand below an aisle and c above it. b's door carries 3, a's 2 and c's 1."""
    boxes = {"a": (0, 0, 4, 4), "b": (4, 0, 6, 4), "c": (0, 6, 10, 2)}
    departments = [{"name": name, "area": r[2] * r[3]} for name, r in boxes.items()]
    problem = Problem((10, 8), departments, [("a", "b", 2), ("b", "c", 1)], aisle_width=2)
    layers = read_dxf(problem, Layout([Placement(name, *r) for name, r in boxes.items()]))
    corners = sorted((round(x, 9), round(y, 9)) for x, y in layers["AISLES"][0].get_points("xy"))
    assert corners == [(0, 4), (0, 6), (8, 4), (8, 6)]  # it takes in the strip before the wall
    assert len(layers["DOORS"]) == 3
    widths = sorted(line.dxf.const_width for line in layers["TRAFFIC"])
    assert [3 * width / widths[-1] for width in widths] == pytest.approx([1, 2, 2, 3, 3])
