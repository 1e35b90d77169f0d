// The bars above the plan.

import {
  button,
  choiceField,
  levelOptions,
  nameOptions,
  numberField,
  tickField,
} from "./controls.js";
import { byId, h, show } from "./dom.js";
import { framing, showLevel, zoom } from "./plan.js";
import { roundStep } from "./snap.js";
import { act, edit, remark, store, view } from "./store.js";
import { TOOLS, useTool } from "./tools.js";

const SECONDS = [3, 10, 30, 120];
/** By the problem's unit; without one, about a thousandth of the floor. @type {Record<string, number>} */
const GRIDS = { m: 0.1, cm: 10, mm: 100, ft: 0.5, in: 6, yd: 0.1 };

const chosen = {
  seconds: store.state.seconds,
  moves: /** @type {number | null} */ (null),
  grid: GRIDS[store.state.problem.unit ?? ""] ?? roundStep(store.state.problem.floor.width / 400),
};

/** @param {Partial<typeof chosen>} changes */
const choose = (changes) => (Object.assign(chosen, changes), remark(""));

export const solveOrStop = () => (store.state.task ? act("stop") : act("solve", chosen));
export const showHelp = () => /** @type {HTMLDialogElement} */ (byId("help")).showModal();

const group = (/** @type {Child[]} */ ...children) => h("div", { class: "group" }, children);

export function renderToolbar() {
  const { problem, undo, redo } = store.state;
  const repeatable = true;
  document.title = `${problem.name} – twostage`;
  show(
    byId("toolbar"),
    h("h1", { title: problem.name }, problem.name),
    solving(),
    group(
      button("Tidy", () => act("tidy"), {
        title: "Make the plan legal with the least movement (T)",
        disabled: !view().violationCount,
      }),
      button("Snap", () => act("snap", chosen), {
        title: "Put the edges on the grid, line up fronts and close slivers",
      }),
      numberField("Grid", chosen.grid, (grid) =>
        grid > 0 ? choose({ grid }) : remark("The grid must be above zero.", true),
      ),
    ),
    group(
      button("Undo", () => act("undo"), {
        disabled: !undo,
        title: `Undo: ${undo ?? "nothing"} (Ctrl+Z)`,
        repeatable,
      }),
      button("Redo", () => act("redo"), {
        disabled: !redo,
        title: `Redo: ${redo ?? "nothing"} (Ctrl+Y)`,
        repeatable,
      }),
    ),
    group(
      button("−", () => zoom(0.8), { "aria-label": "Zoom out", title: "Zoom out (−)", repeatable }),
      button("Fit", () => showLevel(framing.level), { title: "Fit the floor to the window (0)" }),
      button("+", () => zoom(1.25), { "aria-label": "Zoom in", title: "Zoom in (+)", repeatable }),
    ),
    h(
      "div",
      { class: "group last" },
      button("Help", showHelp),
      button("Save", () => act("save"), {
        title: "Write a result folder, with the report and a workbook (Ctrl+S)",
      }),
    ),
  );
  renderTools();
}

function solving() {
  const { task, seconds } = store.state;
  const limits = [...new Set([...SECONDS, seconds])].sort((a, b) => a - b);
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) =>
    choose({ seconds: Number(target.value) });
  const limit = (/** @type {number | null} */ moves) =>
    moves === null || (Number.isInteger(moves) && moves >= 0)
      ? choose({ moves })
      : remark("The most moves must be a whole number, or empty for any.", true);
  return group(
    button(task ? "Stop" : "Solve", solveOrStop, {
      id: "solve",
      class: task ? "primary stop" : "primary",
      title: task
        ? "Stop, and keep the best plan so far (S)"
        : "Improve all that is not pinned (S)",
    }),
    h(
      "select",
      { value: String(chosen.seconds), onchange, "aria-label": "Time limit" },
      limits.map((s) => h("option", { value: s }, `${s} s`)),
    ),
    numberField("Most moves", chosen.moves, limit, {
      placeholder: "any",
      title: "Solve and Snap leave all but so many departments where the baseline has them",
    }),
  );
}

function renderTools() {
  const { problem, forecasts, forecast, underlay } = store.state;
  const { levels = 1 } = problem;
  const tools = Object.entries(TOOLS).filter(([, { title }]) => title !== "Lift" || levels > 1);
  /** @param {string} text @param {number | null} level */
  const choice = (text, level) =>
    button(text, () => showLevel(level), { "aria-pressed": String(framing.level === level) });
  const chooseForecast = (/** @type {string} */ name) =>
    edit(() => ({ edit: "forecast", label: "Choose a forecast", name: name || null }));
  show(
    byId("tools"),
    group(
      h("span", { class: "faint" }, "Draw"),
      tools.map(([key, tool]) =>
        button(tool.title, () => useTool(tool), {
          key,
          title: `${tool.words} (${key.toUpperCase()})`,
          "aria-pressed": String(store.tool === tool),
        }),
      ),
    ),
    levels > 1 &&
      group(
        choice("All levels", null),
        levelOptions(levels).map(([n, text]) => choice(text, Number(n))),
      ),
    forecasts.length > 0 &&
      group(
        choiceField(
          "Forecast",
          forecast ?? "",
          [["", "The weighted mean"], ...nameOptions(forecasts)],
          chooseForecast,
        ),
      ),
    underlay &&
      group(
        tickField("Show the drawing", store.underlay, (underlay) =>
          Object.assign(store, { underlay }).render(),
        ),
      ),
  );
}
