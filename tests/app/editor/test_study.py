"""Variants, baselines, Tidy, changed files and saved work, without a page."""

import dataclasses
import json
import os
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import twostage
from twostage import (
    Department,
    InputError,
    Layout,
    LayoutWarning,
    Placement,
    Point,
    Problem,
    Rule,
    Zone,
)
from twostage._api import save
from twostage._app.editor.differences import differences
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline
from twostage._app.editor.inputs import Given, Inputs
from twostage._io import files, shipped
from twostage._io.workbook import workbook_bytes


def edit(workspace, kind, **values):
    workspace.act({"action": "edit", "edit": kind, **values})


def put(workspace, *placements):
    edit(workspace, "place", placements=[vars(placement) for placement in placements])


@pytest.fixture
def on_disk(shop, tmp_path):
    """The shop's inputs, and a function that writes another problem over its file."""
    path = tmp_path / "shop.json"

    def write(problem):
        path.write_text(json.dumps(problem.to_dict()))
        os.utime(path, (0, path.stat().st_mtime + 10))

    write(shop.problem)
    read = lambda: Given(Draft(twostage.load(path)))  # noqa: E731
    return Inputs(Given(shop, Baseline("today", shop.layout)), read, [path]), write


def test_a_changed_workbook_is_offered_and_merged_with_the_work(opened, shop, on_disk):
    inputs, write = on_disk
    workspace = opened(inputs)
    edit(workspace, "entry", list="blocked", new={"x": 20, "y": 0, "width": 2, "height": 2})
    edit(workspace, "pin", names=["Weld"], pinned=True)
    edit(workspace, "rename", name="Stores", to="Goods")
    assert workspace.progress()["changedFiles"] == []
    departments = [d for d in shop.problem.departments if d.name != "Pack"] + [
        Department("Saw", 20)
    ]
    flows = [("Stores", "Press", 20), ("Saw", "Weld", 1)]
    write(shop.problem.replace(departments=departments, flows=flows))
    assert workspace.progress()["changedFiles"] == ["shop.json"]
    workspace.act({"action": "reload"})
    draft, state = workspace.draft, workspace.state([])
    assert (
        state["changedFiles"] == []
        and "with Saw; without Pack; 2 flows changed" in state["message"]
    )
    assert draft.problem.flows == (("Goods", "Press", 20), ("Saw", "Weld", 1))
    assert (draft.problem.blocked, draft.pins) == ((Zone(20, 0, 2, 2),), {"Weld"})
    assert draft.layout["Weld"] == shop.layout["Weld"] and draft.evaluation.legal


def test_a_rename_on_disk_keeps_the_pin_and_an_undone_load_is_offered_again(opened, shop, on_disk):
    inputs, write = on_disk
    workspace = opened(inputs)
    edit(workspace, "pin", names=["Weld"], pinned=True)
    write(Problem.from_dict(json.loads(json.dumps(shop.problem.to_dict()).replace("Weld", "Join"))))
    for _ in range(2):
        assert workspace.progress()["changedFiles"] == ["shop.json"]
        workspace.act({"action": "reload"})
        assert (workspace.draft.pins, workspace.draft.evaluation.cost) == ({"Join"}, 461)
        assert workspace.state([])["view"]["baseline"]["cost"] == 461
        workspace.act({"action": "undo"})


def test_variants_and_the_baseline_mean_the_same_departments_whatever_their_names(opened, shop):
    workspace = opened(shop, baseline=Baseline("today", shop.layout))
    workspace.act({"action": "keep", "name": "Old"})
    edit(workspace, "delete", names=["Paint"])
    edit(workspace, "rename", name="Weld", to="Paint")
    assert workspace.state([])["view"]["baseline"] == {"name": "today", "cost": 461, "note": ""}
    assert workspace.comparison()[1]["view"]["cost"] == 461
    workspace.act({"action": "reset"})
    edit(workspace, "flow", source="Press", target="Weld", weight=6)
    assert workspace.comparison()[1]["view"]["cost"] == 461 + 28


def test_a_baseline_that_lacks_a_new_department_is_completed(opened, shop, finished):
    workspace = opened(shop, baseline=Baseline("today", shop.layout))
    edit(workspace, "duplicate", name="Weld")
    workspace.act({"action": "leastChange"})
    assert finished(workspace) == "The saving is measured against the least change from today."
    assert workspace.state([])["view"]["baseline"]["cost"] == pytest.approx(461)


def test_a_level_with_nothing_on_it_can_be_shown_with_aisles(opened, shop):
    workspace = opened(shop)
    edit(workspace, "site", changes={"aisle_width": 2, "levels": 2})
    view = workspace.state([])["view"]
    assert view["faults"] == ["a building of 2 levels needs at least one lift"] and view["cost"]


@pytest.mark.parametrize(
    "cells",
    [
        "stores\tPress\t1,5\nWeld\tStores\t4\nWeld\tPack\t0\n",
        "From\tTo\tFlow\nStores\tPress\t1,5\nWeld\tStores\t4\nWeld\tPack\t0\n",
    ],
)
def test_pasted_flows_replace_those_of_their_pairs_without_a_word_of_flags(opened, shop, cells):
    workspace = opened(shop)
    edit(workspace, "paste", text=cells, decimal="comma")
    assert workspace.draft.problem.flows == (
        ("Stores", "Press", 1.5),
        ("Press", "Weld", 5),
        ("Pack", "Dock", 1),
        ("Weld", "Stores", 4),
    )
    message = workspace.state([])["message"]
    assert message.startswith("Read 2 flows, of 5.5 in all.") and "--" not in message
    with pytest.raises(InputError, match="the pasted cells, cell A2: 'Wled' is not"):
        edit(workspace, "paste", text="From\tTo\tFlow\nWled\tPack\t1\nStores\tPack\t2\n")


def test_variants_are_compared_and_opened_on_the_present_flows(opened, shop):
    workspace = opened(shop)
    workspace.act({"action": "keep", "name": "Old"})
    edit(workspace, "flow", source="Stores", target="Press", weight=20)
    edit(workspace, "resize", name="Pack", area=12)
    _, old = workspace.comparison()
    assert old["view"]["cost"] == 461 + 270
    assert old["differences"] == [
        "other area or size for Pack",
        "scored on the present flows, of which 1 differed when it was kept",
    ]
    workspace.act({"action": "open", "name": "Old"})
    assert (
        workspace.draft.evaluation.cost == 731 and "present flows" in workspace.state([])["message"]
    )
    workspace.act({"action": "open", "name": "Old", "ownFlows": True})
    assert workspace.draft == shop


def test_the_baseline_follows_its_variant_outlives_a_restart_and_can_be_set_back(opened, shop):
    def against(workspace):
        return tuple(workspace.state([])["view"]["baseline"].values())

    first = opened(shop, baseline=(today := Baseline("today", shop.layout)))
    first.act({"action": "keep", "name": "B"})
    first.act({"action": "baseline", "name": "B"})
    put(first, Placement("Weld", 28, 2, 8, 6))
    first.act({"action": "keep", "name": "B"})
    assert against(first) == ("B", 447, "") and first.state([])["variants"][0]["baseline"]
    first.close()
    second = opened(shop.replace(problem=shop.problem.replace(name="renamed")), baseline=today)
    assert against(second) == ("B", 447, "")
    second.act({"action": "givenBaseline"})
    edit(second, "entry", list="blocked", new={"x": 30, "y": 0, "width": 1, "height": 1})
    assert against(second) == (
        "today",
        461,
        "is not legal now: 'Weld' covers the blocked zone at (30, 0)",
    )


def test_kilometres_hours_and_money_are_shown_where_they_are_known(opened, shop):
    figures = {"period": "day", "periods_a_year": 200, "speed": "4.61km/h", "hourly_cost": 50}
    metric = shop.replace(problem=shop.problem.replace(unit="m"))
    workspace = opened(metric, baseline=Baseline("today", shop.layout), **figures)
    edit(workspace, "flow", source="Stores", target="Press", weight=10)
    put(workspace, Placement("Press", 12, 0, 6, 4))
    shown = {title: value for title, value, _ in workspace.state([])["view"]["measures"]}
    assert (shown["Travel"], shown["Hours saved a year"]) == ("0.251 km a day", "9.11")
    assert shown["Money saved a year"] == "456"


def test_solve_under_a_limit_moves_no_more_from_the_baseline(opened, shop, finished):
    workspace = opened(shop, baseline=Baseline("today", shop.layout))
    put(workspace, Placement("Weld", 20, 0, 8, 6), Placement("Pack", 32, 8, 6, 8))
    workspace.act({"action": "solve", "moves": 1})
    assert finished(workspace) == "Solved: 1 move from the baseline."
    assert sum(p != shop.layout[p.name] for p in workspace.draft.layout) == 1


def test_an_area_that_is_changed_back_leaves_everything_as_it_was(opened, shop):
    workspace = opened(shop.replace(pins=frozenset({"Weld"})))
    for name, area in (("Weld", 48), ("Pack", 48), ("Stores", 96)):
        edit(workspace, "resize", name=name, area=777)
        edit(workspace, "resize", name=name, area=area)
    assert workspace.draft.layout == shop.layout


@pytest.fixture
def full():
    """Four rooms that fill a floor. Only a neighbour of Store's size could take its place."""
    areas = {"Store": 40, "A": 20, "B": 20, "C": 20}
    problem = Problem(
        (25, 4),
        [Department(name, area, min_side=4) for name, area in areas.items()],
        [("Store", "C", 9), ("A", "B", 1), ("In", "Store", 20)],
        points=[Point("In", 0, 2)],
    )
    xs = {"Store": 0, "A": 10, "B": 15, "C": 20}
    return Draft(problem, Layout([Placement(n, xs[n], 0, a / 4, 4) for n, a in areas.items()]))


def test_tidy_keeps_a_swap_on_a_full_floor(opened, full, finished):
    workspace = opened(full)
    put(workspace, Placement("Store", 15, 0, 10, 4), Placement("C", 2.5, 0, 5, 4))
    workspace.act({"action": "tidy"})
    assert finished(workspace).startswith("Tidy moved")
    assert [round(p.x) for p in workspace.draft.layout] == [15, 5, 10, 0]


def test_tidy_names_the_pin_that_stops_it_and_takes_back_only_when_asked_again(
    opened, full, finished
):
    workspace = opened(full.replace(pins=frozenset({"A", "B"})))
    put(workspace, Placement("Store", 15, 0, 10, 4), Placement("C", 2.5, 0, 5, 4))
    swapped = workspace.draft
    workspace.act({"action": "tidy"})
    words = finished(workspace)
    assert "cannot keep 'Store', 'C' where you put" in words and "the pin on 'A', 'B'" in words
    assert workspace.draft == swapped
    workspace.act({"action": "tidy"})
    assert finished(workspace).startswith("Tidy moved") and workspace.draft.evaluation.legal


def test_tidy_keeps_the_main_aisle_open(opened, finished):
    """The short way from dock to dock runs between A and B. Another leads round the back of B."""
    problem = Problem(
        (30, 22),
        [
            Department("A", width=20, height=6),
            Department("B", width=20, height=8),
            Department("C", width=3, height=3),
        ],
        [("In", "Out", 10), ("A", "B", 1), ("C", "A", 1)],
        points=[Point("In", 0, 7.5), Point("Out", 30, 7.5)],
        aisle_width=3,
    )
    boxes = {"A": (5, 0, 20, 6), "B": (5, 9, 20, 8), "C": (25, 0, 3, 3)}
    draft = Draft(problem, Layout([Placement(name, *box) for name, box in boxes.items()]))
    workspace = opened(draft)
    put(workspace, Placement("A", 6, 0.4, 20, 6))
    workspace.act({"action": "tidy"})
    assert finished(workspace).startswith("Tidy moved")
    corners = [value for p in workspace.draft.layout for value in (p.x, p.y)]
    assert corners == pytest.approx([6, 0.4, 5, 9.4, 26, 0], abs=1e-4)  # B and C give way


def test_solve_finds_a_plain_swap_between_pins(opened, full, finished):
    workspace = opened(full.replace(pins=frozenset({"Store", "B"})), seconds=0.01)
    workspace.act({"action": "solve"})
    assert finished(workspace).startswith("Solved")
    assert workspace.draft.layout["C"].x == pytest.approx(10, abs=1e-4)


def random_edit(rng, draft):
    names = [d.name for d in draft.problem.departments] or ["none"]
    name, size = rng.choice(names), lambda: rng.choice([0.5, 3, 7, 60])
    box = {"x": rng.uniform(-2, 40), "y": rng.uniform(-2, 24), "width": size(), "height": size()}
    site = {
        "floor": {"width": 2 * size(), "height": 24},
        "aisle_width": size(),
        "levels": rng.randint(1, 3),
    }
    own = {
        "service_space": rng.choice([1, {"top": 2}]),
        "doors": [{"x": 0.2, "y": rng.choice([0, 0.2])}],
        "level": rng.choice([None, 1]),
        "mirror": True,
    }
    rule = rng.choice([{"rule": "wall"}, {"rule": "inside", "region": box}, {"rule": "together"}])
    pair = [name, rng.choice(names)]
    rule = rng.choice(
        [rule | {"departments": [name]}, {"rule": "near", "departments": pair, "distance": 1}]
    )
    return rng.choice(
        [
            {"edit": "add", "box": box},
            {"edit": "delete", "names": [rng.choice([name, "Dock", "Lift 1"])]},
            {"edit": rng.choice(["duplicate", "fix", "release"]), "name": name},
            {"edit": "rename", "name": name, "to": f"N{rng.random():.2}"},
            {
                "edit": "resize",
                "name": name,
                **rng.choice([{"area": 9 * size()}, {"width": size(), "height": 3}]),
            },
            {"edit": "place", "placements": [{"name": name, **box, "level": rng.randint(0, 1)}]},
            {"edit": "department", "name": name, "changes": dict([rng.choice(list(own.items()))])},
            {"edit": "site", "changes": dict([rng.choice(list(site.items()))])},
            {"edit": "entry", "list": "blocked", "new": box},
            {"edit": "entry", "list": "points", "new": {"x": box["x"], "y": 0}},
            {"edit": "entry", "list": "lifts", "new": {"x": box["x"], "y": 5, "distance": 3}},
            {"edit": "entry", "list": "rules", "new": rule},
            {"edit": "gate", "box": box, "width": 3, "reach": 1},
            {"edit": "flow", "source": pair[0], "target": pair[1], "weight": rng.choice([0, 2])},
            {"edit": "forecast", "name": rng.choice(["Plan", None])},
            {"action": rng.choice(["keep", "open", "baseline"]), "name": rng.choice("UV")},
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_edits_can_be_shown_and_are_restored_step_by_step(opened, shop, seed):
    forecasts = [{"name": name, "flows": shop.problem.flows} for name in ("Plan", "Boom")]
    draft = shop.replace(problem=shop.problem.replace(forecasts=forecasts)) if seed % 2 else shop
    draft = draft.replace(problem=draft.problem.changed(aisle_width=2 if seed > 1 else None))
    rng, workspace = random.Random(seed), opened(draft)
    for _ in range(120):
        with suppress(InputError):
            workspace.act({"action": "edit", **random_edit(rng, workspace.draft)})
        json.dumps([workspace.state([]), workspace.comparison()], allow_nan=False)
    workspace.close()
    assert len(workspace._history.steps) > 30
    assert opened(draft)._history.steps == workspace._history.steps


def test_a_hundred_steps_on_a_full_chart_take_little_more_room_than_one(opened, tmp_path):
    names = [f"Department {k}" for k in range(60)]
    flows = [(a, b, 1 + len(a + b)) for a in names for b in names if a != b]
    problem = Problem((100, 100), [Department(name, 1) for name in names], flows)
    workspace = opened(
        Draft(problem, Layout([Placement(n, k, 0, 1, 1) for k, n in enumerate(names)]))
    )
    (path,) = tmp_path.glob("results/.editor/*.json")
    first = path.stat().st_size
    for k in range(50):
        edit(workspace, "resize", name=names[k], area=0.5)
        edit(workspace, "flow", source=names[k], target=names[k + 1], weight=k + 0.5)
    assert path.stat().st_size < 1.25 * first


def test_a_work_file_of_format_1_opens_whole_whatever_its_size(opened, shop, tmp_path, monkeypatch):
    baseline = Baseline("today", shop.layout)
    opened(shop, baseline=baseline).close()
    (path,) = tmp_path.glob("results/.editor/*.json")
    shutil.copy(Path(__file__).parents[2] / "formats" / "work.json", path)
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    workspace = opened(shop, baseline=baseline)
    state = workspace.state([])
    assert (state["message"], state["undo"], state["redo"]) == (
        "Your earlier work is restored.",
        "Pin Weld",
        "Aisles",
    )
    assert (state["pins"], state["variants"][0]["name"]) == (["Weld"], "As is")
    workspace.act({"action": "redo"})
    assert workspace.draft.problem == shop.problem.replace(
        aisle_width=2, blocked=[Zone(20, 0, 2, 2)]
    )


def test_a_second_editors_work_is_offered_once_it_has_ended(opened, shop):
    first = opened(shop)
    with pytest.warns(LayoutWarning, match="another editor"):
        second = opened(shop)
    put(second, Placement("Weld", 28, 7, 8, 6))
    assert first.progress()["otherWork"] is None
    first.close()
    second.close()
    later = opened(shop)
    assert later.progress()["otherWork"]
    later.act({"action": "otherWork", "open": True})
    assert later.draft == second.draft and later.progress()["otherWork"] is None
    later.act({"action": "open", "name": "Before the other work"})
    assert later.draft == shop


def test_a_save_that_lacks_files_is_not_called_saved(opened, shop, monkeypatch):
    def nearly_full(path, content):
        if path.suffix == ".html":
            raise InputError(f"cannot write {path}: No space left on device")
        files.write_file(path, content)

    monkeypatch.setattr(save, "write_file", nearly_full)
    workspace = opened(shop)
    with pytest.raises(InputError, match=r"not all was saved.*report\.html: No space left"):
        workspace.act({"action": "save"})
    assert workspace.state([])["saved"] is None


@pytest.mark.parametrize("name", ["plant", "hospital", "machine_shop"])
def test_the_workbook_loads_to_the_same_problem(name, tmp_path):
    plain = twostage.load(shipped.DATA / "guide" / f"{name}.xlsx")
    forecasts = [
        {"name": "2030", "flows": plain.flows, "weight": 3},
        {"name": "Slump", "flows": plain.flows[:4]},
    ]
    first, *others = plain.departments
    rule = Rule("outside", [first.name], name="Pit", region=(0, 0, 1, 1))
    odd = [dataclasses.replace(first, group="=A1", move_cost=0.1 + 0.2), *others]
    variants = (
        plain,
        plain.replace(forecasts=forecasts, undirected=True),
        plain.replace(
            aisle_width=None, metric="euclidean", departments=odd, rules=[rule], growth=0
        ),
    )
    for problem in variants:
        (path := tmp_path / f"{name}.xlsx").write_bytes(workbook_bytes(problem))
        loaded = twostage.load(path)
        assert differences(loaded, problem) == [] and loaded.departments == problem.departments
        assert problem.undirected or loaded == problem
