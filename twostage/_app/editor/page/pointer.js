// The pointer on the plan: clicks select, drags become gestures, and the wheel zooms.

import { togglePin } from "./commands.js";
import {
  changeFixture,
  draw,
  moveDepartments,
  pan,
  reshapeDepartment,
  selectByBand,
} from "./gestures.js";
import { camera, svg, zoom } from "./plan.js";
import { act, fixtureAt, preview, remark, select, store, toggle } from "./store.js";

const DRAG_PIXELS = 3; // a shorter move is a click

/** @typedef {import("./gestures.js").Gesture} Gesture */
/** @typedef {{ begin: () => Gesture | null, click?: () => void, edits?: boolean }} Meaning */

/** The press under way. Its gesture is undefined until it has moved. @type {{ pixel: Corner, meaning: Meaning, gesture?: Gesture | null } | null} */
let press = null;

/** @param {MouseEvent} event @returns {Corner} */
function pixelOf(event) {
  const { left, top } = svg.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** What an element of the plan stands for. @param {EventTarget | null} target */
export function identify(target) {
  const { name, list, index, handle } =
    target instanceof SVGElement ? target.dataset : /** @type {DOMStringMap} */ ({});
  const fixture = list ? { list: /** @type {FixtureList} */ (list), index: Number(index) } : null;
  return { name, fixture, direction: handle?.split(" ").map(Number) };
}

/**
 * Of departments that overlap, the selected one, or else the smallest: no other way reaches that.
 * @param {PointerEvent} event
 */
function pressed(event) {
  if (identify(event.target).name === undefined) return event.target;
  const stack = document
    .elementsFromPoint(event.clientX, event.clientY)
    .filter((e) => e.matches(".department"));
  const area = (/** @type {Element} */ e) =>
    e.getBoundingClientRect().width * e.getBoundingClientRect().height;
  return (
    stack.find((e) => e.ariaPressed === "true") ??
    stack.sort((a, b) => area(a) - area(b))[0] ??
    event.target
  );
}

/** Select what is pressed, and say what a drag or a click is to do. @param {PointerEvent} event @returns {Meaning} */
function meaningOf(event) {
  const start = camera.point(pixelOf(event));
  const { name, fixture, direction } = identify(pressed(event));
  const { tool } = store;
  if (event.button === 1) return { begin: () => pan(start) };
  if (tool) return { begin: () => draw(tool, start), edits: true };
  if (event.shiftKey || event.ctrlKey || event.metaKey) {
    return { begin: () => selectByBand(start), click: () => name !== undefined && toggle(name) };
  }
  if (name !== undefined) {
    if (!store.selected.includes(name)) select([name]);
    return { begin: () => moveDepartments(start), click: () => select([name]), edits: true };
  }
  const id = fixture ?? (direction ? store.fixture : null);
  const old = fixtureAt(id);
  // A zone is part of the building, so it moves only once it is selected.
  if (id && old && (old.width === undefined || old === fixtureAt(store.fixture))) {
    select([], id);
    return { begin: () => changeFixture(id.list, old, start, direction), edits: true };
  }
  if (direction) return { begin: () => reshapeDepartment(direction), edits: true };
  return { begin: () => pan(start), click: () => select([], fixture) };
}

/** Give up the drag under way, and say whether there was one. */
export function cancelDrag() {
  if (!press) return false;
  press = null;
  preview(null);
  remark("");
  return true;
}

export const isPressed = () => press !== null;

export function listenToPointer() {
  svg.addEventListener("pointerdown", (event) => {
    if (event.button > 1 || !event.isPrimary) return;
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur(); // a typed value counts first
    press = { pixel: pixelOf(event), meaning: meaningOf(event) };
  });
  window.addEventListener("pointermove", (event) => {
    if (!press || !event.isPrimary) return;
    const pixel = pixelOf(event);
    if (press.gesture === undefined) {
      if (Math.hypot(pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]) < DRAG_PIXELS) return;
      press.gesture = press.meaning.begin();
      if (press.gesture && press.meaning.edits && store.state.task) act("stop");
    }
    press.gesture?.move(camera.point(pixel), event.altKey);
  });
  window.addEventListener("pointerup", () => {
    const ended = press;
    press = null;
    if (ended?.gesture === undefined) ended?.meaning.click?.();
    else ended.gesture?.end();
  });
  window.addEventListener("pointercancel", cancelDrag);
  svg.addEventListener(
    "dblclick",
    (event) => identify(event.target).name !== undefined && togglePin(),
  );
  svg.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      zoom(Math.exp(-pixels * (event.ctrlKey ? 0.006 : 0.0015)), pixelOf(event)); // a pinch comes with Ctrl
    },
    { passive: false },
  );
}
