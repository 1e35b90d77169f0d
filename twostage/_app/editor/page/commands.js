// What keys, buttons and gestures do to the selection.

import { CORNER, around, boxOf, onFloor, reshaped, shifted, swapped, turned } from "./geometry.js";
import { byId } from "./dom.js";
import { camera, framing } from "./plan.js";
import { Snapper, roundStep } from "./snap.js";
import { department, edit, fixtureAt, hold, layout, remark, select, store } from "./store.js";
import { fixtureName, length, subject } from "./words.js";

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
  if (!names.length) return Promise.resolve(remark("Select a department first.", true));
  return edit(() =>
    mayMove(names) ? build(layout().filter((at) => names.includes(at.name))) : null,
  );
}

/** A machine that may not lie the other way can still be turned end for end. */
export function turn() {
  const isRigid = (/** @type {string} */ name) =>
    department(name).rotate === false && department(name).width;
  const stuck = store.selected.find((name) => isRigid(name) && !hasPose(name));
  if (stuck) return remark(`${stuck} may not be turned.`, true);
  /** @param {Placement} at */
  const once = (at) =>
    isRigid(at.name)
      ? { ...at, turn: ((at.turn ?? 0) + 180) % 360 }
      : { ...turned(at, floor()), turn: ((at.turn ?? 0) + 90) % 360 };
  editSelected((placements) => placing("Turn", placements.map(once)));
}

/** Whether it matters how a department is turned and mirrored. @param {string} name */
export const hasPose = (name) =>
  Boolean(department(name).doors) || typeof department(name).service_space === "object";

/** From left to right, as it stands on the floor. */
export function mirror() {
  const plain = store.selected.find((name) => !hasPose(name));
  const rigid = store.selected.find((name) => !department(name).mirror);
  if (plain)
    return remark(`${plain} has no doors or service space that mirroring would move.`, true);
  if (rigid) return remark(`${rigid} may not be mirrored: tick May be mirrored first.`, true);
  /** @param {Placement} at */
  const flipped = (at) => ({ ...at, mirrored: !at.mirrored, turn: (360 - (at.turn ?? 0)) % 360 });
  editSelected((placements) => placing("Mirror", placements.map(flipped)));
}

/** Where the limits allow less, the page says so. @param {(at: Placement) => number} width The width to aim at. */
export async function reshape(width) {
  const sized = store.selected.find((name) => department(name).width !== undefined);
  if (sized) return remark(`${sized} has a given size, so it can only be turned.`, true);
  let limited = "";
  /** @param {Placement} at */
  const shaped = (at) => {
    const found = reshaped(at, department(at.name), width(at), floor());
    if (!(Math.abs(found.width / width(at) - 1) < 1e-9))
      limited = `The shape limits and the walls let ${at.name} go no further than ${length(found.width)} × ${length(found.height)}.`;
    return onFloor(found, floor());
  };
  const done = await editSelected((placements) => {
    if (placements.every((at) => width(at) > 0 && width(at) < Infinity))
      return placing("Reshape", placements.map(shaped));
    remark("A side must be above zero.", true);
    return null;
  });
  if (done && limited) remark(limited, true);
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

/** The selected departments, or the selected zone, dock or lift. */
export function deleteSelection() {
  const [names, list, old] = [store.selected, store.fixture?.list, fixtureAt(store.fixture)];
  if (!list && !names.length) return;
  const label = `Delete ${list && old ? fixtureName(list, old) : subject(names)}`;
  if (list === "blocked") edit(() => ({ edit: "entry", label, list, old }));
  else edit(() => ({ edit: "delete", label, names: old ? [old.name ?? ""] : names }));
  select([]);
  byId("tab-panel").focus();
}

/** Of a department, a dock or a lift. @param {string} name @param {string} to */
export const rename = (name, to) =>
  edit(() => ({ edit: "rename", label: `Rename ${name}`, name, to }));
