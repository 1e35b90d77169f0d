"""Building and changing the plant in Chromium, and the page's words on what it does not do."""

import dataclasses

import pytest

import twostage
from twostage import Department, Door, Layout, Lift, Placement, Problem, Zone
from twostage._app.editor.differences import differences
from twostage._app.editor.draft import Draft
from twostage._app.editor.draft_problem import DraftProblem
from twostage._core.as_read import AsRead
from twostage._core.cad import CadFrame


def changed(draft, **changes):
    return draft.replace(problem=draft.problem.changed(**changes))


def test_a_whole_study_from_an_empty_floor(edit, tmp_path):
    editor = edit(Draft(DraftProblem((40, 24), (), name="works", unit="m")), seconds=1)
    page = editor.page
    for name, start, end in (("Saw", (0, 0), (10, 8)), ("Weld", (30, 16), (40, 24))):
        editor.button("Department").click()
        editor.drag(start, end)
        page.wait_for_selector("#tab-panel input:focus")
        page.keyboard.type(name + "\n")
        editor.shows("#tab-panel h2", name)
    editor.button("Dock").click()
    editor.click(0, 20)
    editor.shows("#tab-panel h2", "Dock 1")
    editor.enter("Name", "Gate A")
    editor.shows("#tab-panel h2", "Gate A")
    editor.button("Flow").click()
    editor.drag((5, 4), (35, 20))
    page.wait_for_selector("[aria-label=Amount]:focus")
    page.keyboard.type("2,5\n")
    editor.costs(115)  # 2.5 * (30 + 16)
    page.get_by_label("Cells from a spreadsheet").fill("From\tTo\tTrips\ngate a\tSaw\t1,5\n")
    editor.button("Read the flows").click()
    editor.costs(r"146\.5")  # and 1.5 * (5 + 16)
    editor.button("Wall").click()
    editor.drag((20, 0), (20.3, 24))
    editor.shows("#tab-panel h2", "Wall")
    editor.keys("Escape")
    editor.enter("Aisle width", 3)
    editor.shows("#violations", "no aisle reaches")
    editor.button("Gate").click()
    editor.click(20, 12)
    editor.shows("#verdict", "✓ Legal")
    assert editor.draft.problem.blocked == (Zone(20, 0, 0.2, 10.5), Zone(20, 13.5, 0.2, 10.5))
    editor.tab("Variants")
    editor.enter("Keep this plan as", "As drawn")
    editor.button("Measure the saving against As drawn").click()
    page.set_default_timeout(400_000)  # the search may have to compile
    editor.button("Solve").click()
    editor.shows("#status", "Solved: .* less travel")
    editor.button("Snap").click()
    editor.shows("#status", "Snapped: 100%|nothing to snap")
    editor.button("Save").click()
    editor.shows("#status", r"^Saved in results.works\.$")
    folder = tmp_path / "results" / "works"
    assert differences(twostage.load(folder / "works.xlsx"), editor.draft.problem) == []
    assert twostage.evaluate(folder / "works.xlsx", folder / "layout.csv").legal
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>As drawn:</b>" in report and "The baseline is As drawn." in report


def test_a_department_is_duplicated_and_deleted_and_the_baseline_says_what_it_lacks(editor, shop):
    editor.click(32, 3)
    editor.button("Duplicate").click()
    editor.shows("#stale", "today, lacks 'Weld 2'")
    assert editor.draft.evaluation.legal
    editor.button("Delete").click()
    editor.click(32, 3)
    editor.keys("Delete")
    editor.shows("#status", "Deleted, with 2 flows")
    editor.costs(285)
    editor.keys(*["Control+z"] * 3)
    assert editor.draft == shop


def test_the_floor_takes_its_docks_along_and_levels_get_a_lift(editor):
    editor.tab("Site")
    editor.enter("Floor width", 50)
    editor.costs(471)
    editor.enter("Levels", 2)
    editor.shows("#violations", "needs at least one lift")
    editor.button("Lift").click()
    editor.click(20, 10)
    editor.shows("#verdict", "✓ Legal")
    editor.button("Delete").click()
    assert not editor.draft.problem.lifts


def test_a_machine_gets_doors_and_service_space_and_is_mirrored(editor):
    editor.click(19, 18)
    editor.page.get_by_text("Shape, doors and service space").click()
    editor.page.get_by_label("Usual doors").select_option("In at the left, out at the right")
    editor.costs(416)  # each of its trips is 3 shorter
    editor.button("Mirror").click()
    editor.shows("#status", "may not be mirrored")
    editor.page.get_by_label("May be mirrored").click()
    editor.enter("Back", "1,2")
    assert editor.draft.problem.departments[3].service_space == {"top": 1.2}
    editor.button("Mirror").click()
    editor.costs(506)
    assert editor.draft.problem.departments[3].doors == (Door(0, 2, "in"), Door(6, 2, "out"))


def test_a_forecast_is_chosen_and_only_then_changed(edit, shop):
    forecasts = [
        {"name": "Plan", "flows": shop.problem.flows, "weight": 3},
        {"name": "Slump", "flows": [("Stores", "Press", 1)]},
    ]
    editor = edit(changed(shop, forecasts=forecasts))
    editor.costs(r"352\.5")
    editor.tab("Flows")
    assert editor.page.get_by_label("The flow from Stores to Press", exact=True).is_disabled()
    editor.page.get_by_label("Forecast", exact=True).select_option("Slump")
    editor.costs(27)
    editor.enter("The flow from Stores to Press", 2)
    editor.costs(54)
    assert editor.draft.problem.forecasts[0].flows == shop.problem.flows


def test_the_users_drawing_lies_where_its_coordinates_say(edit, shop):
    editor = edit(changed(shop, as_read=AsRead(lines="M10 4 30 4 30 20"), cad=CadFrame(scale=1)))
    box = editor.page.locator(".underlay path").bounding_box()
    assert (box["x"], box["y"]) == pytest.approx(editor.pixel(10, 20), abs=3)
    editor.page.get_by_label("Show the drawing").click()
    editor.page.wait_for_selector(".underlay path", state="detached")


@pytest.mark.parametrize(
    ("locale", "read"),
    [("de-DE", {"1,250": 1.25, "1.250": None}), ("en-US", {"1,250": None, "1.250": 1.25})],
)
def test_numbers_are_read_in_either_notation_or_refused(browser, serve, shop, locale, read):
    read = read | {"12,5": 12.5, "12.5": 12.5, "1.234,5": 1234.5, "1,234.5": 1234.5, "-,5": -0.5}
    read |= {"1 234": 1234, "1,234,567": 1234567, "3 m": None, "1,2,3": None, "-": None}
    with browser.new_context(locale=locale) as context:
        (page := context.new_page()).goto(serve(shop).address.geturl())
        script = "texts => import('./numbers.js').then(({ parsed }) => texts.map(parsed))"
        found = page.evaluate(script, list(read))
    assert [None if isinstance(value, str) else value for value in found] == list(read.values())


def test_a_field_says_what_it_refuses_or_limits_and_shows_the_true_value(edit, shop):
    editor = edit(
        changed(shop, aisle_width=2).with_placements([Placement("Weld", 1.8e-8, 9, 8, 6)])
    )
    page, before = editor.page, editor.draft
    editor.tab("Site")
    for typed, words in (("abc", "“abc” is not a number"), ("-1", "Aisle width must be above")):
        editor.enter("Aisle width", typed)
        editor.shows("#status", words)
        assert page.get_by_label("Aisle width").input_value() == "2"
    page.get_by_label("Aisle width").fill("7")
    editor.keys("Escape", "Tab")
    assert page.get_by_label("Levels", exact=True).evaluate("e => e === document.activeElement")
    assert editor.draft == before
    editor.click(4, 12)
    assert page.get_by_label("X", exact=True).input_value() == "0"
    editor.enter("Width", 30)
    editor.shows("#status", "no further than 12 × 4")
    editor.enter("Y", "9,5")
    editor.keys("Control+z")
    assert editor.draft.layout["Weld"].y == 9.5
    assert page.get_by_label("Y", exact=True).input_value() == "9,5"


def test_a_double_click_drops_one_row_and_the_focus_goes_to_the_next(editor):
    editor.tab("Flows")
    editor.button("Drop the flow from Stores to Press").dblclick(delay=150)
    assert len(editor.draft.problem.flows) == 3
    editor.button("Drop the flow from Press to Weld").focus()
    editor.keys("Enter")
    editor.page.wait_for_selector("[aria-label='Drop the flow from Weld to Pack']:focus")
    editor.button("Solve").dblclick(delay=150)
    assert editor.draft and editor.served.workspace.progress()["task"]


def test_a_zone_over_a_department_is_picked_and_a_column_under_its_name_is_not(edit, shop):
    zones = [Zone(5.8, 3.8, 0.4, 0.4, type="column"), Zone(29, 1, 2, 2, name="Pit")]
    editor = edit(changed(shop, blocked=zones))
    editor.click(30, 2)
    editor.shows("#tab-panel h2", "Pit")
    editor.click(6, 4)
    editor.shows("#tab-panel h2", "Stores")
    editor.page.wait_for_timeout(600)  # a quicker click would be a double-click
    editor.click(6, 4)
    editor.shows("#tab-panel h2", "Column")


def test_a_department_snaps_to_the_near_face_of_a_wall(edit, shop):
    editor = edit(changed(shop, blocked=[Zone(24, 8, 0.2, 16)]))
    editor.drag((19, 18), (21.17, 18))
    assert editor.box("Press") == (18, 16, 6, 4)


def test_a_bound_department_stays_on_its_level_and_the_view_follows_a_free_one(edit, shop):
    departments = [
        dataclasses.replace(d, level=0) if d.name == "Weld" else d for d in shop.problem.departments
    ]
    editor = edit(changed(shop, departments=departments, levels=2, lifts=[Lift("Lift", 19, 12, 7)]))
    before = editor.draft
    editor.drag((32, 3), (10, 20, 1))
    editor.shows("#status", "Weld must stay on level 0")
    assert editor.draft == before
    editor.button("Level 0").click()
    editor.click(19, 18)
    editor.page.get_by_label("Level", exact=True).select_option("1")
    editor.page.wait_for_selector("button[aria-pressed=true]:text('Level 1')")


def test_many_violations_are_all_listed_and_a_dozen_are_in_sight(edit):
    names = "ABCDEFGH"
    problem = Problem((9, 9), [Department(name, 4) for name in names])
    editor = edit(Draft(problem, Layout([Placement(name, 1, 1, 2, 2) for name in names])))
    rows = editor.page.locator("#violations li")
    assert rows.count() == 28
    assert rows.nth(11).bounding_box()["y"] < editor.page.locator("#tabs").bounding_box()["y"]


def test_space_works_after_escape_and_enter_reaches_a_pinned_departments_panel(edit, shop):
    editor = edit(shop.replace(pins=frozenset({"Weld"})))
    editor.department("Weld").focus()
    editor.keys("Space", "Escape", "Space")
    editor.page.wait_for_selector("[data-name=Weld][aria-pressed=true]")
    editor.keys("Enter")
    editor.page.wait_for_selector("#tab-panel input:focus")
