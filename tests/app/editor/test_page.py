"""Each gesture, in Chromium. They share one file so that they share one browser."""

import pytest

from twostage import Department, Layout, Lift, Placement, Problem, Rule, Zone, evaluate, load_result
from twostage._app.editor.draft import Draft


def changed(draft, **changes):
    return draft.replace(problem=draft.problem.replace(**changes))


def test_a_drag_shows_cost_saving_routes_and_violations_before_the_drop(editor, shop):
    page = editor.page
    editor.costs(461)
    assert page.locator("[data-name]").count() == 5
    editor.drag((19, 18), (15.1, 2.1), drop=False)  # to the wall, and against Stores
    editor.costs(251)  # 10 * 11 + 5 * 18 + 36 + 15
    editor.shows("#saving", r"^45\.6%$")
    assert page.locator("#routes path").count() == 2
    page.mouse.move(*editor.pixel(13, 2))
    editor.shows("#violations", "'Stores' overlaps 'Press' by 2")
    assert editor.served.workspace.draft == shop
    # Shape and words say it too, for those who cannot tell the colours.
    assert page.locator(".collision").count() == 1
    assert page.locator(".badge.fault").count() == 2
    assert editor.department("Press").get_attribute("aria-label") == "Press, has a violation"
    editor.keys("Escape")
    page.mouse.up()
    editor.costs(461)
    assert editor.draft == shop


def test_a_department_snaps_to_walls_neighbours_and_an_aisle_from_them(edit, shop):
    editor = edit(changed(shop, aisle_width=2.37))
    editor.drag((19, 18), (15.2, 2.2))
    assert editor.box("Press") == (12, 0, 6, 4)
    editor.drag((15, 2), (17.2, 4.5))
    assert editor.box("Press") == (14.37, 2.37, 6, 4)
    editor.page.keyboard.down("Alt")
    editor.drag((17, 4), (17.2, 4))
    assert editor.draft.layout["Press"].x == pytest.approx(14.57, abs=0.05)
    assert editor.page.locator('#plan [data-tag="aisle"]').count() == 1


def test_while_a_trip_has_no_route_the_cost_is_marked_as_an_estimate(edit, shop):
    editor = edit(changed(shop, aisle_width=2))
    editor.drag((33, 20), (37, 12))  # Pack covers the dock
    editor.shows("#violations", "no aisle reaches 'Dock'")
    editor.shows("#change", "1 trip has no route")
    editor.shows("#cost", "^≈ 4[0-9.]+$")


def test_dropping_one_department_on_another_swaps_them(editor):
    editor.drag((32, 3), (33, 20))
    assert editor.box("Weld") == (30, 16, 6, 8)
    assert editor.box("Pack") == (28, 0, 8, 6)
    editor.costs(403)  # 270 + 5 * 16 + 36 + 17


def test_neighbours_that_share_a_side_swap_within_their_floor(edit, shop):
    editor = edit(shop.with_placements([Placement("Weld", 12, 0, 6, 8)]))
    editor.drag((15, 4), (6, 4))
    assert editor.box("Weld") == (0, 0, 6, 8)
    assert editor.box("Stores") == (6, 0, 12, 8)


def test_a_handle_reshapes_at_constant_area_up_to_the_aspect_limit(editor):
    editor.click(6, 4)
    editor.drag((12, 8), (16, 7))
    assert editor.box("Stores") == (0, 0, 16, 6)
    editor.drag((16, 3), (25, 3))
    stores = editor.draft.layout["Stores"]
    assert (stores.width / stores.height, stores.width * stores.height) == pytest.approx((3, 96))
    editor.click(19, 18)
    assert editor.page.locator(".handle").count() == 0  # Press has a given size
    editor.button("Turn").click()
    assert editor.box("Press") == (17, 15, 4, 6)


def test_what_is_pinned_or_fixed_does_not_follow_the_pointer(editor, shop):
    editor.page.mouse.dblclick(*editor.pixel(19, 18))
    editor.page.wait_for_selector(".badge.pinned")
    editor.drag((19, 18), (19, 10))
    editor.shows("#status", "Press is pinned")
    editor.drag((4, 21), (4, 12))
    editor.shows("#status", "Paint is fixed")
    assert editor.draft == shop.replace(pins={"Press"})
    editor.button("Release").click()
    editor.page.wait_for_selector(".badge.fixed", state="detached")
    editor.drag((4, 21), (4, 13))
    assert editor.box("Paint") == (0, 10, 8, 6)


def test_several_departments_move_together(editor):
    editor.page.keyboard.down("Shift")
    editor.drag((25, 12), (32, 3))
    editor.click(33, 20)
    editor.page.keyboard.up("Shift")
    editor.drag((32, 3), (36, 3))
    assert (editor.box("Weld"), editor.box("Pack")) == ((32, 0, 8, 6), (34, 16, 6, 8))


def test_solve_improves_live_keeps_the_pins_stops_and_is_one_undo(editor, shop):
    editor.click(32, 3)
    editor.button("Pin").click()
    editor.button("Solve").click()
    editor.shows("#change", "▼")
    editor.button("Stop").click()  # so the improvement came while it ran
    editor.shows("#status", "Stopped: .* less travel")
    solved = editor.draft
    assert solved.layout["Weld"] == shop.layout["Weld"]
    assert evaluate(shop.problem, solved.layout).legal
    assert solved.evaluation.cost < 461
    editor.button("Undo").click()
    editor.costs(461)


def test_without_a_layout_it_solves_at_once_and_a_drag_stops_it(edit, shop):
    editor = edit(Draft(shop.problem))
    editor.page.set_default_timeout(400_000)  # the search may have to compile
    editor.shows("#verdict", "✓ Legal")
    assert editor.button("Stop").is_visible()
    editor.drag((40, 12), (40, 5))
    editor.button("Solve").wait_for()
    assert editor.draft.problem.points[0].y == pytest.approx(5)


def test_tidy_moves_only_what_overlaps(edit, shop):
    rough = shop.with_placements([Placement("Press", 11, 1, 6, 4)])
    editor = edit(rough.replace(pins=frozenset({"Stores"})))
    editor.button("Save").click()
    editor.shows("#status", "Only a legal plan can be saved")
    editor.button("Tidy").click()
    editor.shows("#status", "Tidy moved 'Press' by 1")
    assert editor.draft.layout["Press"].x == pytest.approx(12, abs=1e-4)
    assert [p.name for p in editor.draft.layout if p != shop.layout[p.name]] == ["Press"]
    editor.shows("#verdict", "✓ Legal")


def test_zones_are_drawn_moved_resized_and_deleted(editor):
    editor.button("Blocked zone").click()
    editor.drag((14, 10), (20, 18))
    assert editor.draft.problem.blocked == (Zone(14, 10, 6, 8),)
    editor.shows("#violations", "'Press' covers the blocked zone")
    editor.drag((15, 12), (15, 8))
    editor.drag((20, 10), (24, 10))
    assert editor.draft.problem.blocked == (Zone(14, 6, 10, 8),)
    editor.keys("Delete")
    editor.button("Existing aisle").click()
    editor.drag((0.1, 10), (39.9, 13))
    assert editor.draft.problem.blocked == (Zone(0, 10, 40, 3, type="aisle"),)


def test_a_dock_an_area_and_the_aisle_width_change_and_all_is_undone(editor, shop):
    editor.drag((40, 12), (40, 20))
    editor.costs(453)
    editor.click(6, 4)
    editor.enter("Area", 24)
    assert editor.box("Stores") == (0, 0, 6, 4)
    editor.enter("Area", 5000)
    editor.shows("#violations", "In the plant: the departments need an area of 5168")
    editor.enter("Area", 24)
    editor.tab("Site")
    editor.enter("Aisle width", 2)
    last = editor.draft
    assert (last.problem.aisle_width, last.problem.departments[0].area) == (2, 24)
    editor.keys("Escape", *["Control+z"] * 5)
    assert editor.draft == shop
    assert editor.button("Undo").is_disabled()
    editor.keys(*["Control+y"] * 5)
    assert editor.draft == last


def test_rules_are_added_and_dropped(editor):
    page = editor.page
    editor.tab("Rules")
    editor.button("Add the rule").click()
    editor.shows("#status", "needs at least one department")
    editor.click(19, 18)
    page.get_by_label("Side", exact=True).select_option("left")
    editor.button("Add the rule").click()
    editor.shows("#violations", "'Press'.*left")
    page.get_by_label("New rule").select_option("inside")
    editor.button("Draw the region").click()
    editor.drag((0, 10), (26, 24))
    page.get_by_label("New rule").select_option("near")
    page.get_by_label("To", exact=True).select_option("Dock")
    editor.enter("Distance", 45)
    editor.button("Add the rule").click()
    editor.shows("#rules", "Press, Dock: a trip of at most 45")
    page.get_by_label("New rule").select_option("clearance")
    page.get_by_label("For the departments").select_option("Pack")
    editor.enter("Distance", 9)
    editor.button("Add the rule").click()
    editor.shows("#violations", "'Press' is 8 from 'Pack', below the clearance 9")
    editor.button("Drop Press: on the left wall").click()
    problem = editor.draft.problem
    assert problem.rules == (
        Rule("inside", ["Press"], region=(0, 10, 26, 14)),
        Rule("near", ["Press", "Dock"], distance=45),
    )
    assert problem.clearances == (("Press", "Pack", 9),)


def test_levels_are_switched_and_a_department_is_dragged_to_another(edit, shop):
    editor = edit(changed(shop, levels=2, lifts=[Lift("Lift", 19, 12, 7)]))
    editor.drag((19, 18), (19, 18, 1))
    assert editor.draft.layout["Press"] == Placement("Press", 16, 16, 6, 4, level=1)
    editor.costs(566)  # both trips pass the lift anyway: 461 + (10 + 5) * 7
    assert editor.page.locator("#routes path").first.get_attribute("d").count("M") == 2
    small = editor.department("Press").bounding_box()["width"]
    editor.button("Level 1").click()
    assert editor.department("Press").bounding_box()["width"] > 2 * small
    assert editor.pixel(20, 12, 0)[0] < 0
    editor.keys("PageDown")
    assert editor.pixel(0, 12, 0)[0] > 0
    editor.page.get_by_label("Level", exact=True).select_option("0")
    editor.costs(461)


def test_variants_are_kept_compared_and_opened(editor, shop):
    editor.tab("Variants")
    editor.enter("Keep this plan as", "As is")
    editor.drag((32, 3), (33, 20))
    editor.tab("Variants")
    editor.button("Compare side by side").click()
    cards = editor.page.locator("#cards figure")
    editor.shows("#cards", "403.*the cheapest.*As is.*461.*2 departments elsewhere")
    left, right = (card.bounding_box() for card in cards.all())
    assert left["y"] == right["y"]
    assert left["x"] + left["width"] < right["x"]
    editor.button("Open As is").click()
    assert editor.draft == shop
    editor.button("Delete As is").click()
    editor.page.wait_for_selector("#variants li", state="detached")
    editor.button("Undo").click()
    editor.shows("#variants", "As is")


def test_the_wheel_zooms_about_the_pointer_and_the_empty_floor_pans(editor, shop):
    page, before = editor.page, editor.department("Press").bounding_box()
    page.mouse.move(*(pointer := editor.pixel(25, 12)))
    page.mouse.wheel(0, -300)
    page.wait_for_function(
        "width => document.querySelector('[data-name=Press]').getBBox().width > 1.4 * width",
        arg=before["width"],
    )
    assert editor.pixel(25, 12) == pytest.approx(pointer, abs=1)
    target = editor.pixel(22, 10)
    editor.drag((25, 12), (22, 10))
    assert editor.pixel(25, 12) == pytest.approx(target, abs=1)
    editor.button("Fit").click()
    assert editor.department("Press").bounding_box() == before
    assert editor.draft == shop


def test_the_keyboard_alone_selects_moves_reshapes_swaps_pins_and_draws(editor):
    editor.button("Existing aisle").focus()
    editor.keys("Tab", "ArrowUp", "ArrowUp", "ArrowRight")  # steps of 0.2 at this zoom
    assert editor.box("Stores") == (0.2, 0.4, 12, 8)
    editor.keys("Shift+ArrowLeft", "Shift+ArrowDown", "r")
    assert editor.box("Stores") == (2, 0, 8, 12)
    editor.keys("]", "p")
    assert editor.draft.layout["Stores"].width == pytest.approx(8.4)
    editor.keys("Tab", "Space", "Tab", "x")
    assert editor.box("Weld") == (30, 16, 6, 8)
    editor.keys("b", "Enter")
    assert editor.draft.problem.blocked == (Zone(20, 12, 2, 2),)
    editor.shows("#tab-panel h2", "Blocked zone")
    editor.keys("ArrowLeft", "?")
    assert editor.draft.problem.blocked[0].x == pytest.approx(19.8)
    assert editor.draft.pins == {"Stores"}
    assert editor.page.locator("#help").is_visible()


def test_work_survives_a_reload_and_save_writes_a_result_with_its_report(editor, tmp_path):
    editor.drag((40, 12), (40, 20))
    editor.drag((32, 3), (33, 20))
    editor.page.reload()
    editor.costs(411)  # 270 + 80 + 36 + 25
    assert editor.button("Undo").is_enabled()
    editor.keys("Control+s")
    with editor.page.expect_popup() as opened:
        editor.page.get_by_role("link", name="Open the saved report").click()
    assert "411" in opened.value.inner_text("body")
    opened.value.close()
    result = load_result(tmp_path / "results" / "shop")
    assert (result.cost, result.baseline.cost, result.problem.points[0].y) == (411, 453, 20)
    assert (tmp_path / "results" / "shop" / "layout.dxf").is_file()


def test_the_page_says_when_the_server_has_stopped(editor):
    editor.served.close()
    editor.shows("#alarm", "server has stopped. Your work is kept")


def test_solve_keeps_a_rule_and_a_pin_on_another_level(edit, shop):
    building = changed(
        shop, levels=2, lifts=[Lift("Lift", 19, 12, 7)], rules=[Rule("wall", ["Press"])]
    )
    upstairs = Placement("Weld", 28, 0, 8, 6, level=1)
    editor = edit(building.with_placements([upstairs]).replace(pins=frozenset({"Weld"})))
    editor.page.set_default_timeout(400_000)
    editor.shows("#violations", "'Press'")
    editor.keys("s")
    editor.shows("#verdict", "✓ Legal")
    editor.button("Stop").click()
    assert editor.draft.layout["Weld"] == upstairs
    assert evaluate(building.problem, editor.draft.layout).legal


def test_names_stay_text(edit):
    names = ["<script>document.title='run'</script>", '"><img src=x onerror=alert(1)>', "__proto__"]
    problem = Problem(
        (3, 1),
        [Department(name, 1) for name in names],
        [(names[0], names[1], 1)],
        rules=[Rule("wall", names, name="<b>rule</b>")],
        name="</title><b>plant</b>",
    )
    layout = Layout([Placement(name, 0.9 * k, 0, 1, 1) for k, name in enumerate(names)])
    editor = edit(Draft(problem, layout))
    page = editor.page
    editor.tab("Variants")
    editor.enter("Keep this plan as", names[1])
    editor.button("Compare side by side").click()
    page.wait_for_selector("#cards figure")
    editor.keys("Escape")
    for tab in ("Departments", "Rules"):
        editor.tab(tab)
        assert names[0] in page.inner_text("#tab-panel")
        assert page.locator("body script, img, b").count() == 0
    assert page.locator("[data-name]").evaluate_all("all => all.map(e => e.dataset.name)") == names
    assert page.title().startswith(problem.name)


def test_the_browser_gets_nothing_without_the_token_or_from_another_origin(editor, shop):
    page, address = editor.page.context.new_page(), editor.served.address
    assert page.goto(f"http://{address.netloc}/").status == 403
    # The same server under its other name is another origin to the browser.
    page.goto(f"http://localhost:{address.port}/")
    script = (
        "([url, body]) => fetch(url, { method: 'POST', mode: 'no-cors', body }).catch(() => {})"
    )
    pin = '{"action": "edit", "edit": "pin", "names": ["Weld"], "pinned": true}'
    page.evaluate(script, [address.geturl() + "act", pin])
    page.close()
    assert editor.draft == shop
    editor.page.evaluate(script, [address.geturl() + "act", pin])
    assert editor.draft == shop.replace(pins={"Weld"})
    too_large = (
        "fetch('act', { method: 'POST', body: ' '.repeat(2 ** 20 + 1) }).then(r => r.status)"
    )
    assert editor.page.evaluate(too_large) == 413
