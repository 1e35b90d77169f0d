"""The report, as headless Chromium shows it."""

import dataclasses
import re
import shlex

import pytest

from twostage import Layout, Placement, evaluate, load_result
from twostage._api.save import save_json
from twostage._app.cli import _parser
from twostage._app.cli.setting_flags import given_settings
from twostage._core.result import Scored
from twostage._draw.report import report


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report offline; no script may fail, and nothing else may be fetched."""
    page, path = browser.new_page(offline=True), tmp_path / "report.html"
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda r: r.url.startswith((path.as_uri(), "data:")) or faults.append(r.url))
    page.set_default_timeout(120_000)

    def open_report(result):
        path.write_text(report(result, evaluate(result.problem, result)), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not faults


def test_the_report_has_the_plan_to_scale_and_the_figures(show, hall_result):
    page = show(hall_result)
    press = (
        page.locator("#plan .department")
        .nth(1)
        .evaluate("e => [e.width, e.height].map(s => s.baseVal.value)")
    )
    walls = page.locator("#plan .walls").evaluate("e => e.width.baseVal.value")
    assert press == pytest.approx([walls * 6 / 40, walls * 2 / 40], abs=0.1)
    assert page.locator(".tiles strong").all_inner_texts()[:3] == ["1", "21.7%", "2,600"]
    assert page.locator("#comparison figcaption").all_inner_texts() == [
        "Baseline: 3,320 (+27.69%)",
        "Proposed: 2,600",
        "Alternative 2: 2,680 (+3.08%)",
    ]
    assert [row.split() for row in page.locator("#costs tbody tr").all_inner_texts()] == [
        ["Assembly", "Dock", "120", "11.00", "1,320", "1,320", "50.8%", "yes"],
        ["Press", "Assembly", "80", "16.00", "2,000", "1,280", "49.2%", "yes"],
        ["Total", "200", "3,320", "2,600"],
    ]
    assert page.locator("#progress circle").count() == 2


def test_flows_light_up_under_the_pointer(show, hall_result):
    page = show(hall_result)
    departments, lit = page.locator("#plan .department"), page.locator("#plan .lit-flows line")
    for index, count in enumerate([2, 1, 0]):
        departments.nth(index).hover()
        assert lit.count() == page.locator("#costs .lit").count() == count
    page.locator("#plan .dock path").hover()
    assert page.inner_text("#pointed").startswith("Dock: flow 120 with 1 other, cost 1,320")
    assert page.locator("#comparison .lit-flows line").count() == 3
    page.hover("h1")
    assert lit.count() == 0
    departments.first.click()
    page.hover("h1")
    assert lit.count() == 2


def test_names_are_not_markup(show, awkward):
    page = show(awkward)
    assert page.title() == "</title><b>$\\oops$ 工厂: layout report"
    assert (page.locator("script").count(), page.locator("img, b").count()) == (2, 0)
    shown = page.locator("#coordinates td.name").all_inner_texts()
    assert shown[:12] == [p.name for p in awkward.layout][:12]
    page.locator("#plan .department").first.hover()
    assert page.inner_text("#pointed").startswith("<script>document.title='run'</script>: ")


@pytest.mark.parametrize(("count", "most_pages"), [(7, 3), (62, 5)])
def test_names_fit_and_the_report_prints(show, row, count, most_pages):
    page = show(row([f"Work centre {n}" for n in range(count)], columns=round(count**0.5)))
    boxes = "all => all.map(e => e.getBoundingClientRect().toJSON())"
    rectangles = page.locator("#plan .department").evaluate_all(boxes)
    names = page.locator("#plan .names text").evaluate_all(boxes)
    for outer, inner in zip(rectangles, names, strict=True):
        assert outer["left"] - 3 < inner["left"] < inner["right"] < outer["right"] + 3
        assert outer["top"] - 3 < inner["top"] < inner["bottom"] < outer["bottom"] + 3
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert not page.is_visible("#pointed")
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= most_pages


def test_the_command_holds_the_settings(hall_result, tmp_path):
    html = report(hall_result, evaluate(hall_result.problem, hall_result))
    _, *words = shlex.split(re.search('id="command">(.*)</pre>', html)[1])
    args = _parser("solve").parse_args(words)
    expected = {"method": "auto", "seed": 3, "time_limit": 2, "without": ["cone", "hopping"]}
    assert given_settings(args) == expected
    save_json(hall_result, tmp_path)
    assert load_result(tmp_path / args.problem[0]).problem == hall_result.problem


def test_an_illegal_layout_is_called_so(row):
    stacked = Layout([Placement(name, 0, 0, 1, 1) for name in "ab"])
    result = dataclasses.replace(row("ab"), layout=stacked, cost=0)
    html = report(result, evaluate(result.problem, result))
    assert "not a legal layout" in html
    assert "overlaps" in html
    assert "meets every constraint" not in html


FIGURES = {"unit": "m", "period": "day", "speed": "3.6km/h", "hourly_cost": 60, "currency": "<b>"}


def priced(result, **figures):
    departments = [dataclasses.replace(d, move_cost=1500) for d in result.problem.departments]
    problem = result.problem.replace(departments=departments)
    return dataclasses.replace(result, problem=problem, settings=FIGURES | figures)


def test_the_first_screen_says_what_moves_what_it_saves_and_when_it_pays_back(show, hall_result):
    """720 m less a day are 50 hours a year, out of 230.6 of driving and 500 of handling."""
    page = show(priced(hall_result, handling_time="36s"))
    tiles = page.locator("header .tiles strong").all_inner_texts()
    assert tiles == ["1", "21.7%", "50", "3,000 <b>", "6.0 months"]
    assert "6.8% of the transport hours" in page.inner_text("header")
    assert page.locator("#moves td").all_inner_texts()[:2] == ["Press", "moves 15 m"]
    table = page.locator("#moves table").bounding_box()
    assert table["y"] + table["height"] < page.viewport_size["height"]
    assert "EDIST" not in page.inner_text("header") + page.inner_text("#moves")
    assert "distance ÷ 3.6km/h" in page.inner_text("#worth")
    arrow = page.locator("#moves .move path").first
    start, end = arrow.evaluate("e => [0, 1e6].map(s => e.getPointAtLength(s).y)")
    assert start < end  # Press goes down the page


def test_without_a_handling_time_no_share_of_hours_or_money_is_given(show, hall_result):
    page = show(priced(hall_result))
    rows = [row for row in page.locator("#worth tr").all_inner_texts() if "%" in row]
    assert [row.split()[0] for row in rows] == ["Kilometres"]
    assert page.locator("header .tiles").inner_text().count("%") == 1


@pytest.fixture
def reshuffled(row):
    """Twenty departments with long names, all of which move; two keep a clearance."""
    result = row([f"Surface treatment {k}" for k in range(20)], columns=5)
    names = [p.name for p in result.layout]
    problem = result.problem.replace(unit="m", clearances=[(names[0], names[4], 2.5)])
    before = Layout([dataclasses.replace(p, x=(p.x + 1) % 5) for p in result.layout])
    nearly = Layout([dataclasses.replace(p, x=p.x - 1.3e-11) for p in result.layout])
    baseline = Scored(before, evaluate(problem, before).cost)
    return dataclasses.replace(result, problem=problem, layout=nearly, baseline=baseline)


def test_on_a_phone_no_word_is_broken_and_the_costs_are_on_the_screen(show, reshuffled):
    page = show(reshuffled)
    page.set_viewport_size({"width": 390, "height": 800})
    page.locator("#moves summary").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for table in page.locator("table:visible").all():
        box = table.bounding_box()
        assert box["x"] + box["width"] <= 390
    lines_of_a_word = """cell => {
        const range = new Range();
        range.setStart(cell.firstChild, 8);
        range.setEnd(cell.firstChild, 17);
        return range.getClientRects().length;
    }"""
    for section in ("moves", "costs", "coordinates"):
        assert page.locator(f"#{section} td.name").first.evaluate(lines_of_a_word) == 1
    assert page.locator("#costs th", has_text=re.compile("^Cost$")).is_visible()


def test_print_has_every_move_and_the_words_are_plain(show, reshuffled):
    page = show(reshuffled)
    page.emulate_media(media="print")
    assert page.locator("table.moves:visible tbody tr").count() == 20
    text = page.inner_text("body")
    assert "Surface treatment 0 and Surface treatment 4 stay at least 2.5 m apart\tyes" in text
    assert "the cost between random points" in text
    assert "Today" not in text and "e-11" not in text
