"""An editor on a small hall, served from a thread, and its page in Chromium."""

import http.client
import json
import re
import time
from contextlib import closing
from threading import Thread
from urllib.parse import urlsplit

import pytest

from twostage import Department, Layout, Placement, Point, Problem
from twostage._app.editor.draft import NO_LAYOUT, Draft
from twostage._app.editor.history import Baseline
from twostage._app.editor.inputs import Given, Inputs
from twostage._app.editor.server import Server
from twostage._app.editor.solver import Solver
from twostage._app.editor.work_file import WorkFile
from twostage._app.editor.workspace import Workspace
from twostage._core.settings import Settings

PATIENCE_MS = 90_000


@pytest.fixture
def shop():
    """Legal. Its trips are 27, 28, 18 and 15 long, so it costs 270 + 140 + 36 + 15 = 461."""
    problem = Problem(
        (40, 24),
        [
            Department("Stores", 96, max_aspect=3),
            Department("Weld", 48, max_aspect=3),
            Department("Pack", 48, max_aspect=3),
            Department("Press", width=6, height=4),
            Department("Paint", width=8, height=6, x=0, y=18),
        ],
        [("Stores", "Press", 10), ("Press", "Weld", 5), ("Weld", "Pack", 2), ("Pack", "Dock", 1)],
        points=[Point("Dock", 40, 12)],
        name="shop",
    )
    places = {
        "Stores": (0, 0, 12, 8),
        "Weld": (28, 0, 8, 6),
        "Pack": (30, 16, 6, 8),
        "Press": (16, 16, 6, 4),
        "Paint": (0, 18, 8, 6),
    }
    return Draft(problem, Layout([Placement(name, *box) for name, box in places.items()]))


@pytest.fixture(scope="session")
def solver():
    with closing(Solver()) as solver:
        yield solver


@pytest.fixture
def opened(solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def open_workspace(draft, seconds=1, baseline=None, **figures):
        settings = Settings(time_limit=seconds, workers=1, **figures)
        inputs = draft if isinstance(draft, Inputs) else Inputs(Given(draft, baseline))
        return Workspace(inputs, settings, WorkFile(["shop"]), solver)

    return open_workspace


@pytest.fixture
def finished():
    def last_message(workspace):
        """Once no task is under way."""
        while workspace.progress()["task"]:
            time.sleep(0.02)
        return workspace.state([])["message"]

    return last_message


class Served:
    """A running editor, and plain HTTP to it."""

    def __init__(self, draft, solver, seconds):
        baseline = None if draft.layout is NO_LAYOUT else Baseline("today", draft.layout)
        settings = Settings(time_limit=seconds, workers=1)
        inputs = Inputs(Given(draft, baseline))
        self.workspace = Workspace(inputs, settings, WorkFile(["shop"]), solver)
        self._server = Server(0)
        self.address = urlsplit(self._server.address)
        self._thread = Thread(target=self._server.run, args=(self.workspace,))
        self._thread.start()
        self.request("GET", self.address.path)

    def request(self, method, path, body=None, headers=None):
        with closing(http.client.HTTPConnection(self.address.netloc, timeout=300)) as connection:
            connection.request(method, path, body, headers or {})
            answer = connection.getresponse()
            return answer.status, answer.read().decode(), answer.headers

    def post(self, call, **values):
        status, text, _ = self.request("POST", self.address.path + call, json.dumps(values))
        return status, json.loads(text)

    def close(self):
        self._server.close()
        self._thread.join()
        self.workspace.close()


@pytest.fixture
def serve(solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    running = []

    def start(draft, seconds=300):
        running.append(Served(draft, solver, seconds))
        return running[-1]

    yield start
    for served in running:
        served.close()


class Editor:
    """The page as a user handles it. Places are in the problem's units."""

    def __init__(self, page, served):
        self.page, self.served = page, served

    @property
    def draft(self):
        """What the server holds, once the page has no more to send."""
        self.page.evaluate("import('./store.js').then(({ edit }) => edit(() => null))")
        return self.served.workspace.draft

    def box(self, name):
        at = self.draft.layout[name]
        return pytest.approx((at.x, at.y, at.width, at.height))

    def department(self, name):
        return self.page.locator(f'[data-name="{name}"]')

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def pixel(self, x, y, level=0):
        floor = self.served.workspace.draft.problem.floor
        seen = self.page.locator("#plan .floors rect").nth(level).bounding_box()
        scale = seen["width"] / floor.width
        return seen["x"] + x * scale, seen["y"] + (floor.height - y) * scale

    def click(self, *at):
        self.page.mouse.click(*self.pixel(*at))

    def drag(self, start, end, *, drop=True):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=2)
        if drop:
            self.page.mouse.up()
            assert self.draft

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def enter(self, label, value):
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(value))
        field.press("Enter")

    def shows(self, selector, pattern):
        """Wait until an element's text matches."""
        self.page.locator(selector).filter(has_text=re.compile(pattern)).wait_for(state="attached")

    def costs(self, cost):
        self.shows("#cost", f"^{cost}$")


@pytest.fixture(scope="module")
def window(browser):
    """German, so that fields show a decimal comma."""
    size = {"width": 1366, "height": 768}
    with closing(browser.new_context(viewport=size, locale="de-DE")) as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context


@pytest.fixture
def edit(window, serve):
    """Opens a draft. No script may fail, and nothing may be asked of another address."""
    page, faults = window.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))

    def open_editor(draft, **settings):
        served = serve(draft, **settings)
        own = served.address.geturl()
        page.on("request", lambda r: r.url.startswith((own, "data:")) or faults.append(r.url))
        page.goto(own)
        page.wait_for_selector("#solve")
        return Editor(page, served)

    yield open_editor
    page.close()
    assert not faults


@pytest.fixture
def editor(edit, shop):
    return edit(shop)
