// The bar above the plan, and the lines below it.

import { BLOCKED_ZONE, EXISTING_AISLE, useTool } from "./commands.js";
import { button, levelOptions } from "./controls.js";
import { byId, h, show } from "./dom.js";
import { DASHES, MARKERS, paint } from "./picture.js";
import { framing, showLevel, zoom } from "./plan.js";
import { act, store, view } from "./store.js";

const SECONDS = [3, 10, 30, 120];
const HINT =
  "Drag a department, or drop it on another to swap them. Double-click pins it. The wheel zooms.";
const STOPPED =
  "The editor's server has stopped. Your work is kept: run the same command again, and open the address that it prints.";

let seconds = store.state.seconds;

export const solveOrStop = () => (store.state.task ? act("stop") : act("solve", { seconds }));
export const showHelp = () => /** @type {HTMLDialogElement} */ (byId("help")).showModal();

export function renderToolbar() {
  const { problem, task, undo, redo } = store.state;
  /** @param {string} text @param {Tool} tool @param {string} key */
  const toolButton = (text, tool, key) =>
    button(text, () => useTool(tool), {
      title: `Draw ${tool.name} (${key})`,
      "aria-pressed": String(store.tool === tool),
    });
  const limits = [...new Set([...SECONDS, store.state.seconds])].sort((a, b) => a - b);
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) =>
    void (seconds = Number(target.value));
  const group = (/** @type {Child[]} */ ...children) => h("div", { class: "group" }, children);
  document.title = `${problem.name} – twostage`;
  show(
    byId("toolbar"),
    h("h1", { title: problem.name }, problem.name),
    group(
      button(task ? "Stop" : "Solve", solveOrStop, {
        id: "solve",
        class: task ? "primary stop" : "primary",
        title: task
          ? "Stop, and keep the best plan so far (S)"
          : "Improve all that is not pinned (S)",
      }),
      h(
        "select",
        { value: String(seconds), onchange, "aria-label": "Time limit" },
        limits.map((s) => h("option", { value: s }, `${s} s`)),
      ),
      button("Tidy", () => act("tidy"), {
        title: "Make the plan legal with the least movement (T)",
        disabled: !view().violationCount,
      }),
    ),
    group(
      button("Undo", () => act("undo"), {
        disabled: !undo,
        title: `Undo: ${undo ?? "nothing"} (Ctrl+Z)`,
      }),
      button("Redo", () => act("redo"), {
        disabled: !redo,
        title: `Redo: ${redo ?? "nothing"} (Ctrl+Y)`,
      }),
    ),
    group(
      toolButton("Blocked zone", BLOCKED_ZONE, "B"),
      toolButton("Existing aisle", EXISTING_AISLE, "A"),
    ),
    group(
      button("−", () => zoom(0.8), { "aria-label": "Zoom out", title: "Zoom out (−)" }),
      button("Fit", () => showLevel(framing.level), { title: "Fit the floor to the window (0)" }),
      button("+", () => zoom(1.25), { "aria-label": "Zoom in", title: "Zoom in (+)" }),
    ),
    h(
      "div",
      { class: "group last" },
      button("Help", showHelp),
      button("Save", () => act("save"), {
        title: "Write a result folder with its report (Ctrl+S)",
      }),
    ),
  );
  renderLevels();
  renderKey();
  renderStatus();
}

function renderLevels() {
  const { levels = 1 } = store.state.problem;
  /** @param {string} text @param {number | null} level */
  const choice = (text, level) =>
    button(text, () => showLevel(level), { "aria-pressed": String(framing.level === level) });
  show(
    byId("levels"),
    levels > 1 && [
      choice("All levels", null),
      levelOptions(levels).map(([n, text]) => choice(text, Number(n))),
    ],
  );
}

function renderKey() {
  const entries = store.state.view.key.map(({ caption, tag, fill }) => {
    const { stroke, marker, dashes } = store.state.styles[tag];
    const shape = store.state.view.shapes.find((other) => other.tag === tag);
    const sample =
      shape?.form === "line"
        ? { d: "M-10,0H10", stroke, "stroke-width": 3 }
        : shape?.form === "marker"
          ? { d: MARKERS[marker], fill }
          : {
              d: "M-9,-5h18v10h-18z",
              fill: paint(tag, fill),
              stroke,
              "stroke-dasharray": DASHES[dashes],
            };
    return h("span", {}, h("svg", { viewBox: "-11 -7 22 14" }, h("path", sample)), caption);
  });
  show(byId("key"), entries);
}

function renderStatus() {
  const { task, message, saved, writingError } = store.state;
  const alarm = !store.connected
    ? STOPPED
    : writingError && `Your work is not being kept: ${writingError}.`;
  const doing = task && (task.notice || `${task.name === "Tidy" ? "Tidying" : "Solving"}…`);
  const text = store.awaited === "save" ? "Saving…" : store.remark.text || doing || message;
  show(byId("alarm"), alarm);
  byId("status").classList.toggle("refusal", store.remark.refusal);
  show(byId("status"), store.remark.refusal && "⚠ ", text || h("span", { class: "faint" }, HINT));
  show(
    byId("progress"),
    task &&
      h("progress", {
        "aria-label": task.name,
        ...(task.name === "Solve" && !task.notice && { max: task.seconds, value: task.elapsed }),
      }),
    !task &&
      saved &&
      h("a", { href: "report", target: "_blank", title: saved }, "Open the saved report"),
  );
}
