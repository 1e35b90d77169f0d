// What a drag does: move, swap, reshape, draw, select or pan.

import { changing, mayMove, placing, swapping } from "./commands.js";
import {
  AXES,
  CORNER,
  SIZE,
  around,
  between,
  boxOf,
  centre,
  gap,
  holds,
  onFloor,
  overlap,
  reshaped,
  shifted,
  span,
} from "./geometry.js";
import { drawn } from "./picture.js";
import { camera, framing, levelFloors } from "./plan.js";
import { Snapper } from "./snap.js";
import {
  commit,
  department,
  edit,
  hold,
  layout,
  preview,
  remark,
  select,
  selectedPlacements,
  store,
} from "./store.js";
import { adds, beginFlow, usualBox } from "./tools.js";
import { length } from "./words.js";

const DOCK_PIXELS = 10;

/**
 * `move` gets the pointer in the drawing's coordinates, and whether to do without snapping.
 * @typedef {{ move: (point: Corner, free: boolean) => void, end: () => unknown }} Gesture
 */

/** The level whose floor is nearest to a point of the drawing. @param {Corner} point */
function levelAt([x, y]) {
  const distances = levelFloors().map((floor) =>
    Math.max(...AXES.map((axis) => gap(floor, boxOf({ x, y }), axis))),
  );
  return distances.indexOf(Math.min(...distances));
}

/** A point of the drawing on a level's own floor. @param {Corner} point @param {number} level @returns {Corner} */
function local(point, level) {
  const origin = store.state.view.origins[level];
  return [point[0] - origin[0], point[1] - origin[1]];
}

/**
 * The shift that snaps a box, whose guides are then shown.
 * @param {Box} box @param {number} level @param {Snapper | null} snapper
 * @param {number[][]} sides For each axis, the edges that may snap.
 * @returns {Corner}
 */
function snapping(
  box,
  level,
  snapper,
  sides = [
    [0, 1],
    [0, 1],
  ],
) {
  const origin = store.state.view.origins[level];
  const snaps = AXES.map((axis) =>
    snapper && sides[axis].length ? snapper.snap(box, axis, sides[axis]) : { shift: 0 },
  );
  store.stops = snaps.flatMap(({ stop }) =>
    stop ? [{ ...stop, at: stop.at + origin[stop.axis], from: shifted(stop.from, origin) }] : [],
  );
  return [snaps[0].shift, snaps[1].shift];
}

/** The department on which one is dropped, if it lies squarely on it. @param {Placement} at @param {Corner} pointer */
function dropTarget(at, pointer) {
  const others = store.state.view.layout.filter(
    (p) => p.name !== at.name && (p.level ?? 0) === at.level && !hold(p.name),
  );
  const isCovered = (/** @type {Placement} */ other) => {
    const common = overlap(at, other);
    const smaller = Math.min(at.width * at.height, other.width * other.height);
    return common && common.width * common.height > 0.4 * smaller;
  };
  return others
    .filter(isCovered)
    .find((other) => holds(other, pointer, 0.6) || holds(other, centre(at), 0.6));
}

/** The selection follows the pointer, also to another level. @param {Corner} start @returns {Gesture | null} */
export function moveDepartments(start) {
  if (!mayMove(store.selected)) return null;
  const { floor } = store.state.problem;
  const home = levelAt(start);
  const placements = selectedPlacements().filter((at) => (at.level ?? 0) === home);
  if (!placements.length) return null;
  const names = placements.map((at) => at.name);
  const bound = names.find((name) => department(name).level !== undefined);
  const [whole, grip] = [around(placements), local(start, home)];
  return {
    move(point, free) {
      const level = levelAt(point);
      if (bound !== undefined && level !== home && level !== department(bound).level) {
        remark(`${bound} must stay on level ${department(bound).level}.`, true);
        return preview(null);
      }
      const pointer = local(point, level);
      const loose = onFloor(shifted(whole, [pointer[0] - grip[0], pointer[1] - grip[1]]), floor);
      const other =
        !free && names.length === 1 && dropTarget({ ...loose, name: names[0], level }, pointer);
      if (other && (level === home || department(other.name).level === undefined)) {
        store.stops = [];
        remark(`Drop to swap ${names[0]} and ${other.name}. Hold Alt to overlap instead.`);
        return preview(swapping(placements[0], other));
      }
      const box = onFloor(
        shifted(
          loose,
          snapping(loose, level, free ? null : new Snapper(level, camera.scale, names)),
        ),
        floor,
      );
      remark(`x ${length(box.x)}, y ${length(box.y)}. Hold Alt not to snap; Esc cancels.`);
      preview(
        placing(
          "Move",
          placements.map((at) => ({
            ...at,
            x: box.x + (at.x - whole.x),
            y: box.y + (at.y - whole.y),
            level,
          })),
        ),
      );
    },
    end: commit,
  };
}

/**
 * A box with the edges in this direction at the pointer, snapped, and the others where they are.
 * @param {Box} box @param {number[]} direction @param {Corner} point @param {number} level @param {Snapper | null} snapper
 */
function stretched(box, direction, point, level, snapper) {
  const to = (/** @type {Corner} */ pointer) => {
    const result = { ...box };
    for (const axis of AXES.filter((axis) => direction[axis])) {
      const still = span(box, axis)[direction[axis] > 0 ? 0 : 1];
      result[SIZE[axis]] = Math.max(direction[axis] * (pointer[axis] - still), 2 / camera.scale);
      result[CORNER[axis]] = direction[axis] > 0 ? still : still - result[SIZE[axis]];
    }
    return result;
  };
  const pointer = local(point, level);
  const shift = snapping(
    to(pointer),
    level,
    snapper,
    direction.map((d) => (d ? [Number(d > 0)] : [])),
  );
  return to([pointer[0] + shift[0], pointer[1] + shift[1]]);
}

/** A handle changes one side, and the other follows from the area. @param {number[]} direction @returns {Gesture} */
export function reshapeDepartment(direction) {
  const [at] = selectedPlacements();
  const { floor } = store.state.problem;
  const [area, level] = [at.width * at.height, at.level ?? 0];
  const snapper = new Snapper(level, camera.scale, [at.name]);
  return {
    move(point, free) {
      const loose = stretched(at, direction, point, level, null);
      const wide = Math.sqrt((area * loose.width) / loose.height);
      // A corner keeps to the pointer's diagonal, and the side that grows is the one that snaps.
      const axis = direction.every(Boolean) ? Number(wide < at.width) : Number(!direction[0]);
      const leading = direction.map((d, k) => (k === axis ? d : 0));
      const aim = stretched(at, leading, point, level, free ? null : snapper);
      const shape = reshaped(at, department(at.name), axis ? area / aim.height : aim.width, floor);
      for (const k of AXES.filter((k) => direction[k])) {
        shape[CORNER[k]] = direction[k] > 0 ? span(at, k)[0] : span(at, k)[1] - shape[SIZE[k]];
      }
      const limited = Math.abs(shape[SIZE[axis]] / aim[SIZE[axis]] - 1) > 1e-9;
      if (limited) store.stops = [];
      remark(
        `${length(shape.width)} × ${length(shape.height)}${limited ? ": its shape limits allow no more" : ""}`,
      );
      preview(placing("Reshape", [onFloor(shape, floor)]));
    },
    end: commit,
  };
}

/**
 * Move a zone, a dock or a lift, or with a direction resize a zone.
 * @param {FixtureList} list @param {Fixture} old @param {Corner} start @param {number[]} [direction]
 * @returns {Gesture}
 */
export function changeFixture(list, old, start, direction) {
  const level = levelAt(start);
  const snapper = new Snapper(level, camera.scale, [], old);
  return {
    move(point, free) {
      if (direction) {
        const box = stretched(boxOf(old), direction, point, level, free ? null : snapper);
        remark(`${length(box.width)} × ${length(box.height)}`);
        return preview(changing("Resize", list, old, box));
      }
      const loose = shifted(boxOf(old), [point[0] - start[0], point[1] - start[1]]);
      const snapped = shifted(loose, snapping(loose, level, free ? null : snapper));
      const { x, y } = onFloor(snapped, store.state.problem.floor);
      remark(`x ${length(x)}, y ${length(y)}`);
      preview(changing("Move", list, old, { x, y }));
    },
    end: commit,
  };
}

/** Where a tool takes a point of the drawing to be. @param {Corner} point @param {number} level @returns {Corner} */
function toolPoint(point, level, free = false) {
  const [x, y] = local(point, level);
  const [loose, snapper] = [boxOf({ x, y }), free ? null : new Snapper(level, camera.scale, [])];
  const at = onFloor(shifted(loose, snapping(loose, level, snapper)), store.state.problem.floor);
  return [Number(at.x.toFixed(8)), Number(at.y.toFixed(8))];
}

/** A click with a tool draws something of a usual size. @param {Tool} tool @param {Corner} point */
export function stamp(tool, point) {
  const level = levelAt(point);
  const made = tool.edit?.(usualBox(tool, toolPoint(point, level)), level);
  store.stops = [];
  if (made) adds(() => edit(() => made));
}

/** @param {Tool} tool @param {Corner} start @returns {Gesture} */
export function draw(tool, start) {
  const level = levelAt(start);
  return {
    move(point, free) {
      const [first, last] = [start, point].map((at) => toolPoint(at, level, free));
      let box = between(tool.form === "point" ? last : first, last);
      const aisle = store.state.problem.aisle_width;
      const axis = box.width < box.height ? 0 : 1;
      const [key, narrow] = [CORNER[axis], SIZE[axis]];
      if (tool.form === "line") box = { ...box, [key]: first[axis], [narrow]: 0 };
      else if (
        tool.form === "box" &&
        aisle &&
        !free &&
        Math.abs(box[narrow] - aisle) * camera.scale < 8
      ) {
        const backward = box[key] < first[axis];
        box = {
          ...box,
          [narrow]: aisle,
          [key]: backward ? box[key] + box[narrow] - aisle : box[key],
        };
      }
      const sides = [box.width, box.height].filter(Boolean);
      const enough = sides.length >= (tool.form === "box" ? 2 : tool.form === "line" ? 1 : 0);
      remark(sides.map(length).join(" × ") || `x ${length(box.x)}, y ${length(box.y)}`);
      preview((enough && tool.edit?.(box, level)) || null);
      store.band = shifted(box, store.state.view.origins[level]);
    },
    end: () => adds(commit),
  };
}

/** The department or dock at a point of the drawing; of several, the smallest. @param {Corner} point */
function placeAt(point) {
  const { view, problem } = store.state;
  const reach = DOCK_PIXELS / camera.scale;
  const docks = (problem.points ?? []).map(({ name = "", x, y, level }) => ({
    name,
    level,
    ...between([x - reach, y - reach], [x + reach, y + reach]),
  }));
  const under = [...docks, ...view.layout].filter((at) => holds(drawn(at, view), point));
  return under.sort((a, b) => a.width * a.height - b.width * b.height).at(0)?.name;
}

/** From one department or dock to another; the amount is then asked for. @param {Corner} start @returns {Gesture} */
export function drawFlow(start) {
  const source = placeAt(start);
  let target = source;
  return {
    move(point) {
      [target, store.link] = [placeAt(point), [start, point]];
      remark(`A flow from ${source ?? "nowhere"} to ${target ?? "…"}`);
    },
    end() {
      store.link = null;
      if (source && target && source !== target) beginFlow(source, target);
      else remark("A flow starts on a department or a dock, and ends on another.", true);
    },
  };
}

/** Add the departments that a rectangle touches to the selection. @param {Corner} start @returns {Gesture} */
export function selectByBand(start) {
  let band = between(start, start);
  return {
    move(point) {
      store.band = band = between(start, point);
      store.render();
    },
    end() {
      const touched = layout().filter((at) => overlap(band, drawn(at, store.state.view)));
      store.band = null;
      select([...new Set([...store.selected, ...touched.map((at) => at.name)])]);
    },
  };
}

/** @param {Corner} start @returns {Gesture} */
export function pan(start) {
  return {
    move(point) {
      framing.free = true;
      camera.pan(start, camera.pixel(point));
      store.render();
    },
    end() {},
  };
}
