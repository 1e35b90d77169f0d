// The pointer on the plan: clicks select, drags become gestures, and the wheel zooms.

import { togglePin } from "./commands.js";
import {
  changeFixture,
  draw,
  drawFlow,
  moveDepartments,
  pan,
  reshapeDepartment,
  selectByBand,
  stamp,
} from "./gestures.js";
import { camera, svg, zoom } from "./plan.js";
import { act, fixtureAt, preview, remark, select, store, toggle } from "./store.js";

const DRAG_PIXELS = 3; // a shorter move is a click
const DOUBLE_CLICK_MS = 500;

/** @typedef {import("./gestures.js").Gesture} Gesture */
/** @typedef {{ begin: () => Gesture | null, click?: () => void, edits?: boolean }} Meaning */

/** The press under way. Its gesture is undefined until it has moved. @type {{ pixel: Corner, meaning: Meaning, gesture?: Gesture | null } | null} */
let press = null;
let lastPress = -Infinity;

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
 * What lies under the pointer, the likeliest first: docks and lifts, blocked zones, departments,
 * and last the columns and zones that a department may cover. Of a kind, the smallest comes first.
 * @param {MouseEvent} event
 */
function stackAt(event) {
  const rank = (/** @type {Element} */ e) => {
    const fixture = fixtureAt(identify(e).fixture);
    return !fixture ? 2 : fixture.width === undefined ? 0 : fixture.type ? 3 : 1;
  };
  const area = (/** @type {Element} */ e) =>
    e.getBoundingClientRect().width * e.getBoundingClientRect().height;
  return document
    .elementsFromPoint(event.clientX, event.clientY)
    .filter((e) => e.matches(".department, .fixture"))
    .sort((a, b) => rank(a) - rank(b) || area(a) - area(b));
}

/** @param {Element} element */
function isSelected(element) {
  const { name, fixture } = identify(element);
  return fixture
    ? fixtureAt(fixture) === fixtureAt(store.fixture)
    : store.selected.includes(name ?? "");
}

/** The selected one, unless a dock, a lift or a handle is in front. @param {MouseEvent} event */
function pressed(event) {
  const stack = identify(event.target).direction ? [] : stackAt(event);
  const first = stack.at(0);
  const isPoint = first && identify(first).fixture && identify(first).fixture?.list !== "blocked";
  return (isPoint ? first : stack.find(isSelected)) ?? first ?? event.target;
}

/** A later click on what is selected goes on to what lies beneath it. @param {PointerEvent} event */
function nextInStack(event) {
  const [stack, quick] = [stackAt(event), event.timeStamp - lastPress < DOUBLE_CLICK_MS];
  const at = stack.findIndex((element) => element === pressed(event) && isSelected(element));
  lastPress = event.timeStamp;
  if (quick || at < 0 || stack.length < 2 || store.selected.length > 1) return null;
  const { name, fixture } = identify(stack[(at + 1) % stack.length]);
  return () => select(name === undefined ? [] : [name], fixture);
}

/** Select what is pressed, and say what a drag or a click is to do. @param {PointerEvent} event @returns {Meaning} */
function meaningOf(event) {
  const start = camera.point(pixelOf(event));
  const { name, fixture, direction } = identify(pressed(event));
  const [{ tool }, next] = [store, nextInStack(event)];
  if (event.button === 1) return { begin: () => pan(start) };
  if (tool?.form === "link") return { begin: () => drawFlow(start) };
  if (tool) return { begin: () => draw(tool, start), click: () => stamp(tool, start), edits: true };
  if (event.shiftKey || event.ctrlKey || event.metaKey) {
    return { begin: () => selectByBand(start), click: () => name !== undefined && toggle(name) };
  }
  if (name !== undefined) {
    if (!store.selected.includes(name)) select([name]);
    return {
      begin: () => moveDepartments(start),
      click: next ?? (() => select([name])),
      edits: true,
    };
  }
  const id = fixture ?? (direction ? store.fixture : null);
  const old = fixtureAt(id);
  // A zone is part of the building, so it moves only once it is selected.
  if (id && old && (old.width === undefined || old === fixtureAt(store.fixture))) {
    select([], id);
    return {
      begin: () => changeFixture(id.list, old, start, direction),
      click: next ?? undefined,
      edits: true,
    };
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
    (event) => identify(pressed(event)).name !== undefined && togglePin(),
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
