// What can be drawn on the floor.

import { focusField } from "./dom.js";
import { clamp } from "./geometry.js";
import { camera, framing } from "./plan.js";
import { roundStep, rounded } from "./snap.js";
import { edit, remark, select, store } from "./store.js";

/** @type {Record<string, number>} */
const METRES = { m: 1, cm: 0.01, mm: 0.001, ft: 0.3048, in: 0.0254, yd: 0.9144 };
const WALL_METRES = 0.2;
const LIFT_METRES = 15; // what a level adds to a trip at first
const REACH_PIXELS = 6;

const problem = () => store.state.problem;
const side = () => roundStep(Math.min(problem().floor.width, problem().floor.height) / 8);

/** A round length near so many metres; without a unit, the floor is taken for 50 m. @param {number} metres */
const about = (metres) =>
  roundStep(metres / (METRES[problem().unit ?? ""] ?? 50 / problem().floor.width));

/** @param {string} name @param {FixtureList} list @param {Fixture} fixture @param {number} [level] @returns {Edit} */
function adding(name, list, fixture, level) {
  const own = { ...fixture, level: problem().levels ? level : undefined };
  return { edit: "entry", label: `Draw ${name}`, list, new: own };
}

/** A line as a thin zone that stays on the floor. @param {Box} line */
function thickened(line) {
  const [depth, { floor }] = [about(WALL_METRES), problem()];
  return line.width
    ? { ...line, y: clamp(line.y, 0, floor.height - depth), height: depth }
    : { ...line, x: clamp(line.x, 0, floor.width - depth), width: depth };
}

/** By their keys. @type {Record<string, Tool>} */
export const TOOLS = {
  d: {
    title: "Department",
    words: "Drag on the floor to draw a department",
    form: "box",
    edit: (box, level) => ({ edit: "add", label: "Add a department", box, level }),
  },
  f: { title: "Flow", words: "Drag from one department or dock to another", form: "link" },
  o: {
    title: "Dock",
    words: "Click where the dock is",
    form: "point",
    edit: ({ x, y }, level) => adding("a dock", "points", { x, y }, level),
  },
  l: {
    title: "Lift",
    words: "Click where the lift is",
    form: "point",
    edit: ({ x, y }) => adding("a lift", "lifts", { x, y, distance: about(LIFT_METRES) }),
  },
  w: {
    title: "Wall",
    words: "Drag along the wall; Gate then opens it",
    form: "line",
    edit: (line, level) => adding("a wall", "blocked", thickened(line), level),
  },
  g: {
    title: "Gate",
    words: "Click on a wall, or drag along it, to open a gate",
    form: "cut",
    edit: (box, level) => ({
      edit: "gate",
      label: "Open a gate",
      box,
      level,
      width: problem().aisle_width ?? side(),
      reach: REACH_PIXELS / camera.scale,
    }),
  },
  b: {
    title: "Blocked zone",
    words: "Drag on the floor to draw a blocked zone",
    form: "box",
    edit: (box, level) => adding("a blocked zone", "blocked", box, level),
  },
  a: {
    title: "Existing aisle",
    words: "Drag on the floor to draw an existing aisle",
    form: "box",
    edit: (box, level) => adding("an existing aisle", "blocked", { ...box, type: "aisle" }, level),
  },
};

/** Take up a tool, or put it down. @param {Tool | null} tool */
export function useTool(tool) {
  store.tool = tool === store.tool ? null : tool;
  remark(store.tool ? `${store.tool.words}, or press Enter. Esc cancels.` : "");
}

/** What a click gives, where a drag would give a size. @param {Tool} tool @param {Corner} at @returns {Box} */
export function usualBox({ form }, [x, y]) {
  const { width, height } = problem().floor;
  if (form === "line") return { x, y: 0, width: 0, height };
  if (form !== "box") return { x, y, width: 0, height: 0 };
  return {
    x: clamp(x, 0, width - side()),
    y: clamp(y, 0, height - side()),
    width: side(),
    height: side(),
  };
}

/** Use the tool without a pointer: in the middle of the floor, or of the selected wall. */
export async function drawInMiddle() {
  const [tool, { width, height }] = [store.tool, problem().floor];
  if (!tool?.edit) return beginFlow(store.selected[0], store.selected[1]);
  const wall = tool.form === "cut" && store.fixture && problem().blocked?.[store.fixture.index];
  /** @type {Corner} */
  const middle = wall
    ? [wall.x + (wall.width ?? 0) / 2, wall.y + (wall.height ?? 0) / 2]
    : [rounded(width / 2, side()), rounded(height / 2, side())];
  const made = tool.edit(usualBox(tool, middle), (wall ? wall.level : null) ?? framing.level ?? 0);
  await adds(() => edit(() => made));
}

/** Put the tool down, make an edit, and select what it has added. @param {() => Promise<unknown>} make */
export async function adds(make) {
  const [before, form] = [problem(), store.tool?.form];
  store.tool = null;
  await make();
  const { departments } = problem();
  if (departments.length > before.departments.length) {
    select([departments[departments.length - 1].name]);
    store.tab = "Departments";
    return focusField("Name");
  }
  for (const list of /** @type {FixtureList[]} */ (["blocked", "points", "lifts"])) {
    const index = before[list]?.length ?? 0;
    if (form === "cut" || (problem()[list]?.length ?? 0) <= index) continue;
    select([], { list, index });
    if (list !== "blocked") focusField("Name");
  }
}

/** Ask for the amount of a flow, in the tab for it. @param {string} source @param {string} target */
export function beginFlow(source = "", target = "") {
  Object.assign(store, { tool: null, tab: "Flows", fixture: null, newFlow: { source, target } });
  remark(target ? `Type the flow from ${source} to ${target}, and press Enter.` : "");
  focusField(target ? "Amount" : source ? "To" : "From");
}
