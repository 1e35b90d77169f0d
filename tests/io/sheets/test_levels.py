"""Levels and lifts in workbooks, and levels in tables of coordinates."""

import pytest

import twostage
from twostage import InputError, Layout, LayoutWarning, Lift, Placement, Problem
from twostage._api.load import load_layout
from twostage._io.coordinates import layout_csv, layout_xlsx

HOUSE = Problem(
    (4, 4),
    [{"name": "Shop", "area": 8}, {"name": "Flat", "area": 8, "level": 2}],
    [("Shop", "Flat", 1)],
    levels=3,
    lifts=[Lift("Lift", 0, 0, 5)],
)
STACKED = Layout([Placement("Shop", 0, 0, 4, 2, level=1), Placement("Flat", 0, 0, 4, 2, level=2)])


def typed_layout(tmp_path, text, problem=HOUSE):
    (tmp_path / "layout.csv").write_text(text)
    return load_layout(tmp_path / "layout.csv", problem)


def test_both_tables_of_a_layout_keep_its_levels(tmp_path):
    (tmp_path / "a.csv").write_bytes(layout_csv(STACKED))
    (tmp_path / "a.xlsx").write_bytes(layout_xlsx(STACKED, twostage.evaluate(HOUSE, STACKED)))
    assert [load_layout(tmp_path / name, HOUSE) for name in ("a.csv", "a.xlsx")] == [STACKED] * 2


@pytest.mark.parametrize(
    ("header", "typed", "level"),
    [("Level", "1", 1), ("Floor", "Ground floor", 0), ("Storey", "Level 2", 2), ("Level", "", 0)],
)
def test_ways_to_write_a_level(tmp_path, header, typed, level):
    text = f"{header},Name,X,Y,Width,Height\n{typed},Shop,0,0,4,2\n2,Flat,0,2,4,2\n"
    assert [p.level for p in typed_layout(tmp_path, text)] == [level, 2]


@pytest.mark.parametrize("typed", ["3", "-1", "1.5", "first", "Level -1", "1 or 2", "B1"])
def test_a_level_that_the_building_lacks_is_refused(tmp_path, typed):
    with pytest.raises(InputError, match=r"cell F2: the level must be .* from 0.* to 2"):
        typed_layout(tmp_path, f"Name,X,Y,Width,Height,Level\nShop,0,0,4,2,{typed}\n")


def test_a_missing_or_needless_level_column_gets_a_warning(tmp_path):
    with pytest.warns(LayoutWarning, match="has no column Level"):
        layout = typed_layout(tmp_path, "Name,X,Y,Width,Height\nShop,0,0,4,2\nFlat,0,2,4,2\n")
    assert [p.level for p in layout] == [0, 2]
    bungalow = Problem((4, 4), [{"name": "Shop", "area": 8}])
    with pytest.warns(LayoutWarning, match="the problem has one level"):
        layout = typed_layout(tmp_path, "Name,X,Y,Width,Height,Level\nShop,0,0,4,2,3\n", bungalow)
    assert not layout.has_levels
