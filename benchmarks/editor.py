"""How soon the editor answers, in Chromium: python benchmarks/editor.py [PROBLEM...]

It opens each problem without a layout and stops at the first plan. It then times the moves of a
drag, from the pointer's event to the frame with the new figures. Last it swaps two departments,
tidies, and times Solve from the click to the first better plan. It needs the ``test`` extra, and
``chromium`` on the PATH.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

PROBLEMS = (str(Path(__file__).parents[1] / "data/guide/plant.xlsx"), "du62", "du62_aisles")
MOVES, SOLVES = 40, 3
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]

# Sets `window.took` to the milliseconds from the next such event to the frame after the change.
WATCH = """async ([type, watched]) => {
  const { store } = await import("./store.js");
  const read = () => (watched === "preview" ? store.previewed : store.state.view.cost);
  const before = read();
  window.took = new Promise((resolve) => addEventListener(type, ({ timeStamp }) => {
    setTimeout(resolve, 10_000, Infinity);
    const look = () => requestAnimationFrame(() =>
      read() === before ? look() : setTimeout(() => resolve(performance.now() - timeStamp)));
    look();
  }, { once: true }));
}"""


def drag_times(page: Page) -> list[float]:
    box = page.locator(".department:not(.fixed)").first.bounding_box()
    assert box
    x, y, times = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, []
    page.mouse.move(x, y)
    page.mouse.down()
    page.keyboard.down("Alt")  # without snapping, each move gives a new layout
    for step in range(MOVES):
        page.evaluate(WATCH, ["pointermove", "preview"])
        page.mouse.move(x + 4 + step, y + 4 + step)
        times.append(page.evaluate("window.took"))
    page.keyboard.up("Alt")
    page.keyboard.press("Escape")
    page.mouse.up()
    return times


def solve_times(page: Page) -> list[float]:
    first, *_, last = page.locator(".department:not(.fixed)").all()
    first.drag_to(last)
    for _ in range(2):  # the second Tidy may take the swap back
        page.keyboard.press("t")
        page.wait_for_timeout(500)
        page.get_by_text(re.compile("Tidy (moved|reshaped|failed)|legal already")).wait_for(
            timeout=60_000
        )
    times = []
    for _ in range(SOLVES):
        page.wait_for_timeout(2000)  # for the last solve to end
        page.evaluate(WATCH, ["click", "cost"])
        page.click("#solve")
        times.append(page.evaluate("window.took"))
        page.keyboard.press("Control+z")
    return times


def measure(page: Page, problem: str) -> str:
    command = [sys.executable, "-m", "twostage", "edit", problem, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([*command, "--time-limit", "10"], cwd=folder, **pipes) as server,
    ):
        try:
            page.goto(server.stdout.readline().decode().strip())
            page.get_by_text("✓ Legal").wait_for(timeout=300_000)
            page.click("#solve")
            page.wait_for_timeout(2000)
            times = drag_times(page), solve_times(page)
        finally:
            server.terminate()
    cells = (f"{statistics.median(some):.0f} / {max(some):.0f}" for some in times)
    return f"| {Path(problem).stem} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Problem | Drag, ms: median / worst | First improvement, ms |\n|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for name in sys.argv[1:] or PROBLEMS:
            name = str(Path(name).resolve()) if Path(name).exists() else name
            print(
                measure(browser.new_page(viewport={"width": 1366, "height": 768}), name), flush=True
            )
