"""The work and its file, without a page."""

import time

import pytest

from twostage import Department, InputError, Layout, LayoutWarning, Placement, Problem
from twostage._app.editor import tasks
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import MOST_STEPS
from twostage._app.editor.work_file import WorkFile
from twostage._block.search.tidy import nearest


def move(workspace, name, **changes):
    placement = vars(workspace.draft.layout[name]) | changes
    workspace.act({"action": "edit", "edit": "place", "placements": [placement]})


def test_a_changed_input_is_read_again_and_keeps_the_arrangement(opened, shop):
    first = opened(shop)
    move(first, "Weld", y=5)
    first.close()
    heavier = shop.problem.replace(flows=[("Weld", "Pack", 100)])
    second = opened(shop.replace(problem=heavier))
    assert second.draft == Draft(heavier, first.draft.layout)
    second.act({"action": "undo"})
    assert second.draft == first.draft
    second.act({"action": "reset"})
    assert second.draft == Draft(heavier, shop.layout)


def test_another_start_replaces_the_arrangement(opened, shop):
    opened(shop).close()
    other = shop.with_placements([Placement("Weld", 20, 0, 8, 6)])
    assert opened(other).draft == other


def test_two_editors_of_one_problem_keep_their_work_apart(opened, shop):
    first = opened(shop)
    move(first, "Weld", y=5)
    with pytest.warns(LayoutWarning, match="another editor"):
        second = opened(shop)
    move(second, "Weld", y=7)
    first.close()
    assert opened(shop).draft.layout["Weld"].y == 5


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', '{"format": 2}'])
def test_a_damaged_file_is_set_aside(opened, shop, tmp_path, text):
    opened(shop).close()
    (path,) = tmp_path.glob("results/.editor/*.json")
    path.write_text(text)
    with pytest.warns(LayoutWarning, match="set aside"):
        assert opened(shop).draft == shop
    assert path.with_suffix(".damaged").read_text() == text


def test_the_page_is_told_if_the_work_cannot_be_kept(opened, shop, tmp_path):
    (tmp_path / "results").write_text("a file is in the way")
    workspace = opened(shop)
    move(workspace, "Weld", y=5)
    assert "cannot write" in workspace.state([])["writingError"]
    assert workspace.draft.layout["Weld"].y == 5


def test_undo_goes_back_a_limited_number_of_steps(opened, shop, monkeypatch):
    monkeypatch.setattr(WorkFile, "write", lambda *_: None)
    workspace = opened(shop)
    for step in range(1, MOST_STEPS + 10):
        move(workspace, "Weld", y=step)
    while workspace._history.undoable:
        workspace.act({"action": "undo"})
    assert workspace.draft.layout["Weld"].y == 10


def test_pins_that_overlap_are_refused_before_a_solve(opened, shop):
    rough = shop.with_placements([Placement("Weld", 10, 0, 8, 6)])
    workspace = opened(rough.replace(pins=frozenset({"Weld", "Stores"})))
    for action in ("solve", "tidy"):
        with pytest.raises(InputError, match="'Stores' overlaps 'Weld' by 2, and it is pinned"):
            workspace.act({"action": action})


def test_stopping_before_any_layout_leaves_one_to_push_about(opened):
    crowded = Problem((3, 3), [Department(name, width=2, height=2) for name in "AB"])
    workspace = opened(Draft(crowded), seconds=300)
    workspace.act({"action": "stop"})
    assert [p.name for p in workspace.draft.layout] == ["A", "B"]
    assert not workspace.draft.evaluation.legal


def test_a_solve_works_again_after_its_process_has_died(opened, shop, solver, finished):
    workspace = opened(Draft(shop.problem), seconds=300)
    while not len(workspace.draft.layout):
        time.sleep(0.02)
    solver.close()
    assert "Solve failed: the solver's process ended" in finished(workspace)
    move(workspace, "Weld", x=0, y=18)  # onto Paint
    workspace.act({"action": "solve", "seconds": 1})
    assert finished(workspace).startswith("Solved")
    assert workspace.draft.evaluation.legal


def test_tidy_searches_when_the_cone_programs_fail(opened, shop, monkeypatch, finished):
    monkeypatch.setattr(tasks, "_SEARCH_SECONDS", 0.5)
    monkeypatch.setattr(nearest, "repairs", lambda *_: ())
    workspace = opened(shop.with_placements([Placement("Press", 11, 1, 6, 4)]))
    workspace.act({"action": "tidy"})
    assert finished(workspace).startswith("Tidy moved")
    assert workspace.draft.evaluation.legal


def test_a_machine_keeps_its_pose_and_its_doors_through_the_edits(opened):
    line = Department("Line", width=6, height=2, doors=[{"x": 6, "y": 1}], mirror=True)
    problem = Problem((20, 20), [line, Department("Store", 4)], [("Line", "Store", 1)])
    placed = [Placement("Line", 5, 5, 6, 2, 0, 180, True), Placement("Store", 0, 0, 2, 2)]
    workspace = opened(Draft(problem, Layout(placed)))
    move(workspace, "Line", width=2, height=6)
    workspace.act({"action": "edit", "edit": "resize", "name": "Line", "width": 2, "height": 8})
    workspace.act({"action": "edit", "edit": "pin", "names": ["Line"], "pinned": True})
    assert workspace.draft.layout["Line"] == Placement("Line", 5, 5, 2, 8, 0, 270, True)
    assert workspace.draft.evaluation.legal and workspace.draft.evaluation.cost == 5 + 12
    pinned = workspace.draft.pinned_problem().departments[0]
    assert (pinned.width, pinned.turn, pinned.mirrored, pinned.doors[0].x) == (8, 270, True, 8)
