// What keys, buttons and gestures do to the selection.

import { CORNER, around, boxOf, onFloor, reshaped, shifted, swapped, turned } from "./geometry.js";
import { camera, framing } from "./plan.js";
import { Snapper, roundStep, rounded } from "./snap.js";
import { department, edit, fixtureAt, hold, layout, remark, select, store } from "./store.js";
import { fixtureName, subject } from "./words.js";

const floor = () => store.state.problem.floor;

/** @param {string} verb @param {Placement[]} placements @returns {Edit} */
export function placing(verb, placements) {
  return {
    edit: "place",
    label: `${verb} ${subject(placements.map((at) => at.name))}`,
    placements,
  };
}

/** @param {Placement} a @param {Placement} b @returns {Edit} */
export function swapping(a, b) {
  return {
    edit: "place",
    label: `Swap ${a.name} and ${b.name}`,
    placements: swapped(a, b, department, floor()),
  };
}

/** @param {string} verb @param {FixtureList} list @param {Fixture} old @param {Partial<Fixture>} changes @returns {Edit} */
export function changing(verb, list, old, changes) {
  return {
    edit: "entry",
    label: `${verb} ${fixtureName(list, old)}`,
    list,
    old,
    new: { ...old, ...changes },
  };
}

/** Whether all these departments may be moved; if not, the page says why. @param {string[]} names */
export function mayMove(names) {
  const held = names.find(hold);
  if (held)
    remark(
      `${held} is ${hold(held)}. ${hold(held) === "fixed" ? "Release" : "Unpin"} it to move it.`,
      true,
    );
  return !held;
}

/** Edit the departments that are selected now, as they stand when it is their turn. @param {(placements: Placement[]) => Edit | null} build */
export function editSelected(build) {
  const names = store.selected;
  if (!names.length) return remark("Select a department first.", true);
  edit(() => (mayMove(names) ? build(layout().filter((at) => names.includes(at.name))) : null));
}

export function turn() {
  const rigid = store.selected.find(
    (name) => department(name).rotate === false && department(name).width,
  );
  if (rigid) return remark(`${rigid} may not be turned.`, true);
  editSelected((placements) =>
    placing(
      "Turn",
      placements.map((at) => ({ ...turned(at, floor()), turn: ((at.turn ?? 0) + 90) % 360 })),
    ),
  );
}

/** @param {(at: Placement) => number} width The width to aim at. */
export function reshape(width) {
  const sized = store.selected.find((name) => department(name).width !== undefined);
  if (sized) return remark(`${sized} has a given size, so it can only be turned.`, true);
  editSelected((placements) =>
    placing(
      "Reshape",
      placements.map((at) =>
        onFloor(reshaped(at, department(at.name), width(at), floor()), floor()),
      ),
    ),
  );
}

export function swap() {
  if (store.selected.length !== 2) return remark("Select two departments to swap them.", true);
  editSelected(([a, b]) => swapping(a, b));
}

/** Pin the selection, or unpin it if all of it is pinned. */
export function togglePin() {
  const names = store.selected.filter((name) => hold(name) !== "fixed");
  if (!names.length)
    return store.selected.length
      ? mayMove(store.selected)
      : remark("Select a department first.", true);
  edit(() => {
    const pinned = !names.every(hold);
    return { edit: "pin", label: `${pinned ? "Pin" : "Unpin"} ${subject(names)}`, names, pinned };
  });
}

/**
 * Move the selection by a small round step, or to the next place that it would snap to.
 * @param {0 | 1} axis @param {number} direction @param {boolean} toStop @param {boolean} continues
 */
export function nudge(axis, direction, toStop, continues) {
  const id = store.fixture;
  /** @param {Box} box @param {Snapper} snapper @returns {Corner} */
  const shift = (box, snapper) => {
    const by = toStop
      ? snapper.next(box, axis, direction)
      : direction * roundStep(10 / camera.scale);
    const there = onFloor({ ...box, [CORNER[axis]]: box[CORNER[axis]] + by }, floor());
    return axis ? [0, there.y - box.y] : [there.x - box.x, 0];
  };
  if (!id) {
    return editSelected((placements) => {
      const names = placements.map((at) => at.name);
      const by = shift(
        around(placements),
        new Snapper(placements[0].level ?? 0, camera.scale, names),
      );
      return {
        ...placing(
          "Move",
          placements.map((at) => shifted(at, by)),
        ),
        continues,
      };
    });
  }
  edit(() => {
    const old = fixtureAt(id);
    if (!old) return null;
    const by = shift(
      boxOf(old),
      new Snapper(old.level ?? framing.level ?? 0, camera.scale, [], old),
    );
    return { ...changing("Move", id.list, old, shifted(old, by)), continues };
  });
}

export function deleteZone() {
  const old = fixtureAt(store.fixture);
  if (!old || store.fixture?.list !== "blocked") return;
  select([]);
  edit(() => ({
    edit: "entry",
    label: `Delete ${fixtureName("blocked", old)}`,
    list: "blocked",
    old,
  }));
}

/** @param {string} name @param {string} [type] @returns {Tool} */
function zoneTool(name, type) {
  return {
    name,
    edit: (box, level) => ({
      edit: "entry",
      label: `Draw ${name}`,
      list: "blocked",
      new: { ...box, type, level: store.state.problem.levels ? level : undefined },
    }),
  };
}

export const BLOCKED_ZONE = zoneTool("a blocked zone");
export const EXISTING_AISLE = zoneTool("an existing aisle", "aisle");

/** Take up a tool, or put it down. @param {Tool | null} tool */
export function useTool(tool) {
  store.tool = tool === store.tool ? null : tool;
  remark(
    store.tool
      ? `Drag on the floor to draw ${store.tool.name}, or press Enter for a small one. Esc cancels.`
      : "",
  );
}

/** Use the tool without a pointer: a small rectangle in the middle of the floor. */
export async function drawInMiddle() {
  const { width, height } = floor();
  const side = roundStep(Math.min(width, height) / 8);
  const box = {
    x: rounded(width / 2, side),
    y: rounded(height / 2, side),
    width: side,
    height: side,
  };
  const made = store.tool?.edit(box, framing.level ?? 0) ?? null;
  await drawWith(() => edit(() => made));
}

/** Put the tool down, make its edit, and select the zone if that has added one. @param {() => Promise<void>} make */
export async function drawWith(make) {
  const zones = () => store.state.problem.blocked?.length ?? 0;
  const index = zones();
  store.tool = null;
  await make();
  if (zones() > index) select([], { list: "blocked", index });
}
