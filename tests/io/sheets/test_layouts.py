"""Layouts from planners' tables and from our own."""

import pandas as pd
import pytest

from twostage import InputError, Layout, Placement, Problem, evaluate
from twostage._api.load import load_layout
from twostage._io.coordinates import layout_csv, layout_xlsx

TABLES = {
    "titles and totals": "Today\n\nDepartment,X (m),Y (m),Width (m),Depth (m),Area\n"
    "ASSEMBLY ,20,0,20,12,240\nPress,14,2,6,2,12\nPaint,0,0,10,8,80\nDock,40,5\nTotal,,,,,332\n",
    "German": "Nr;Abteilung;Breite;Tiefe;x;y\n1;Assembly;20,0;12,0;20;0\n2;Press;6;2;14;2\n"
    "3;Paint;10;8;0;0\n",
    "corners": "name,x1,y1,x2,y2\nAssembly,20,0,40,12\nPress,14,2,20,4\nPaint,0,0,10,8\n",
    "centres": "name,Centre X,Centre Y,w,h\nAssembly,30,6,20,12\nPress,17,3,,\nPaint,5,4,10,8\n",
    "beside other tables": "Blocked\nname,x,y,w,h\nYard,30,20,10,6\n\nname,x,y,w,h\n"
    "Assembly,20,0,20,12\nPress,14,2,6,2\nPaint,0,0,10,8\n",
    "sideways": "Name,Assembly,Press,Paint\nX,20,14,0\nY,0,2,0\nWidth,20,6,10\nHeight,12,2,8\n",
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_planners_layouts(tmp_path, hall, hall_layout, text):
    (tmp_path / "today.csv").write_text(text)
    assert load_layout(tmp_path / "today.csv", hall) == hall_layout


def test_layout_in_a_workbook_or_frame(tmp_path, save, hall, hall_layout):
    frame = pd.DataFrame(hall_layout.to_dict()["layout"])
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    moved = [*rows[:-1], ["Paint", 1, 1, 10, 8]]
    path = save.ods(tmp_path / "plant.ods", {"Idea": moved, "Today": rows})
    assert evaluate(hall, path).cost == evaluate(hall, frame).cost == 2600
    assert load_layout(path, hall) == hall_layout
    with pytest.raises(InputError, match="both layouts"):
        load_layout(save.ods(path, {"A": moved, "B": rows}), hall)


def test_faults_in_a_layout(tmp_path, hall):
    path = tmp_path / "today.csv"
    path.write_text(TABLES["corners"].replace("Press", "Prses"))
    assert any("did you mean 'Press'" in fault for fault in evaluate(hall, path).violations)
    path.write_text(TABLES["corners"].replace("14", "left"))
    with pytest.raises(InputError, match=r"cell B3.*'Press'.*'left'"):
        evaluate(hall, path)
    path.write_text("name,area\nPress,12\n")
    with pytest.raises(InputError, match="no table headed"):
        evaluate(hall, path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_our_own_files_read_back_exactly(tmp_path, suffix):
    names = [
        *("=SUM(A1)", "'=SUM(A1)", "007", "7", "1e3", "1000", "-", "+x", "@a", "a", "A", " a"),
        *("Total", "Note: b", "name", "1,5", 'say "x"', "two\nlines,1", "a;b", "x\ty", "倉庫", "*"),
        *("_x0041_", "a\x01b", "TRUE", "#REF!"),
    ]
    problem = Problem((99, 9), [{"name": name, "area": 1} for name in names])
    layout = Layout([Placement(n, 1.125 + k, 1e-7, 1 / 3, 3.0) for k, n in enumerate(names)])
    content = (
        layout_csv(layout) if suffix == "csv" else layout_xlsx(layout, evaluate(problem, layout))
    )
    (tmp_path / f"layout.{suffix}").write_bytes(content)
    assert load_layout(tmp_path / f"layout.{suffix}", problem) == layout
