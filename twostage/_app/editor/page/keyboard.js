// The keys. index.html lists them under Help.

import { deleteSelection, mirror, nudge, reshape, swap, togglePin, turn } from "./commands.js";
import { compare } from "./compare.js";
import { focusField } from "./dom.js";
import { clamp } from "./geometry.js";
import { camera, framing, levelFloors, reveal, showLevel, svg, zoom } from "./plan.js";
import { cancelDrag, identify, isPressed } from "./pointer.js";
import { act, layout, remark, select, store, toggle } from "./store.js";
import { showHelp, solveOrStop } from "./toolbar.js";
import { TOOLS, drawInMiddle, useTool } from "./tools.js";

const RESHAPE_FACTOR = 1.05;
const ZOOM_FACTOR = 1.25;
const PAN_PIXELS = 60;
/** @type {Record<string, [0 | 1, number]>} */
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] };

/** Departments that were marked with Space, and stay selected when the focus moves on. @type {string[]} */
let marked = [];

function escape() {
  marked = [];
  if (store.tool) useTool(null);
  else if (store.state.task) act("stop");
  else select([]);
}

/** @param {number} by */
function stepLevel(by) {
  showLevel(framing.level === null ? 0 : clamp(framing.level + by, 0, levelFloors().length - 1));
}

/** @type {Record<string, () => unknown>} */
const KEYS = {
  r: turn,
  p: togglePin,
  x: swap,
  "]": () => reshape((at) => at.width * RESHAPE_FACTOR),
  "[": () => reshape((at) => at.width / RESHAPE_FACTOR),
  s: solveOrStop,
  t: () => act("tidy"),
  m: mirror,
  ...Object.fromEntries(Object.entries(TOOLS).map(([key, tool]) => [key, () => useTool(tool)])),
  c: compare,
  "+": () => zoom(ZOOM_FACTOR),
  "=": () => zoom(ZOOM_FACTOR),
  "-": () => zoom(1 / ZOOM_FACTOR),
  0: () => showLevel(null),
  pageup: () => stepLevel(1),
  pagedown: () => stepLevel(-1),
  delete: deleteSelection,
  backspace: deleteSelection,
  escape,
  "?": showHelp,
};

/** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
function commandFor(event) {
  const { target } = event;
  const key = event.key.toLowerCase();
  const isField =
    target instanceof HTMLTextAreaElement ||
    (target instanceof HTMLInputElement && target.type !== "checkbox");
  if ((event.ctrlKey || event.metaKey) && !event.altKey) {
    if (key === "s") return () => (isField && target.blur(), act("save"));
    if (isField && key === "z" && target.value === target.dataset.value)
      return () =>
        remark("In a field, Ctrl+Z undoes typing. Esc leaves it, and Ctrl+Z then undoes a step.");
    if (isField) return undefined;
    if (key === "z" || key === "y")
      return () => act(key === "y" || event.shiftKey ? "redo" : "undo");
    return key === "a" ? () => select(layout().map((at) => at.name)) : undefined;
  }
  if (isField || target instanceof HTMLSelectElement)
    return key === "escape" ? () => leave(target) : undefined;
  if (event.key in ARROWS) return event.altKey ? undefined : () => arrow(event);
  if (key === "enter" && store.tool) return drawInMiddle;
  const { name } = identify(target);
  if (name !== undefined && key === " ") return () => mark(name);
  if (name !== undefined && key === "enter")
    return () => (select([name]), (store.tab = "Departments"), focusField("Name"));
  return KEYS[key];
}

/** Move the selection, or without one the view. @param {KeyboardEvent} event */
function arrow(event) {
  const [axis, direction] = ARROWS[event.key];
  if (store.selected.length || store.fixture)
    return nudge(axis, direction, event.shiftKey, event.repeat);
  camera.middle[axis] += (direction * PAN_PIXELS) / camera.scale;
  framing.free = true;
  store.render();
}

/** @param {string} name */
function mark(name) {
  marked = marked.filter((other) => store.selected.includes(other));
  const was = marked.includes(name);
  marked = was ? marked.filter((other) => other !== name) : [...marked, name];
  if (was === store.selected.includes(name)) toggle(name);
}

/** Drop what was typed. Tab then goes on from the field. @param {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} field */
function leave(field) {
  field.value = field.dataset.value ?? field.value;
  field.blur();
}

export function listenToKeyboard() {
  window.addEventListener("keydown", (event) => {
    if (document.querySelector("dialog[open]")) return;
    if (isPressed()) {
      if (event.key === "Escape") cancelDrag();
      return;
    }
    const command = commandFor(event);
    if (command) event.preventDefault();
    command?.();
  });
  svg.addEventListener("focusin", (event) => {
    if (isPressed()) return;
    const { name, fixture } = identify(event.target);
    const at = layout().find((placement) => placement.name === name);
    marked = marked.filter((other) => store.selected.includes(other));
    if (at) {
      if (!store.selected.includes(at.name)) select([...marked, at.name]);
      reveal(at);
    } else if (fixture && !marked.length) select([], fixture);
  });
}
