// Turning, reshaping and swapping rectangles. Whether the result is legal is for the checker to say.

export const AXES = /** @type {const} */ ([0, 1]);
export const CORNER = /** @type {const} */ (["x", "y"]);
export const SIZE = /** @type {const} */ (["width", "height"]);

/** @typedef {Problem["floor"]} Floor */

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @param {Box} box @returns {Corner} */
export const centre = (box) => [box.x + box.width / 2, box.y + box.height / 2];

/** @param {Box} box @param {0 | 1} axis @returns {Corner} Its low and its high edge. */
export const span = (box, axis) => [box[CORNER[axis]], box[CORNER[axis]] + box[SIZE[axis]]];

/** @template {Fixture} B @param {B} box @param {Corner} by @returns {B} */
export const shifted = (box, by) => ({ ...box, x: box.x + by[0], y: box.y + by[1] });

/** @param {Fixture} fixture @returns {Box} */
export const boxOf = ({ x, y, width = 0, height = 0 }) => ({ x, y, width, height });

/** @param {Corner} a @param {Corner} b @returns {Box} */
export function between(a, b) {
  const [x, y] = [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
  return { x, y, width: Math.abs(a[0] - b[0]), height: Math.abs(a[1] - b[1]) };
}

/** The least box around some. @param {Box[]} boxes */
export function around(boxes) {
  const [xs, ys] = AXES.map((axis) => boxes.flatMap((box) => span(box, axis)));
  return between([Math.min(...xs), Math.min(...ys)], [Math.max(...xs), Math.max(...ys)]);
}

/** The gap on one axis; negative where the projections overlap. @param {Box} a @param {Box} b @param {0 | 1} axis */
export const gap = (a, b, axis) =>
  Math.max(span(a, axis)[0] - span(b, axis)[1], span(b, axis)[0] - span(a, axis)[1]);

/** @param {Box} a @param {Box} b @returns {Box | null} */
export function overlap(a, b) {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const [width, height] = AXES.map((k) => Math.min(span(a, k)[1], span(b, k)[1]) - [x, y][k]);
  return width > 0 && height > 0 ? { x, y, width, height } : null;
}

/** Whether a point lies in the middle `share` of a box. @param {Box} box @param {Corner} point */
export const holds = (box, point, share = 1) =>
  AXES.every((axis) => Math.abs(point[axis] - centre(box)[axis]) < (share * box[SIZE[axis]]) / 2);

/** @template {Box} B @param {B} box @param {Floor} floor @returns {B} */
export function onFloor(box, floor) {
  return {
    ...box,
    x: clamp(box.x, 0, floor.width - box.width),
    y: clamp(box.y, 0, floor.height - box.height),
  };
}

/** With another size about the same centre. @param {Placement} at @param {number} width @param {number} height */
function sized(at, width, height) {
  const [x, y] = centre(at);
  return { ...at, x: x - width / 2, y: y - height / 2, width, height };
}

/** @param {Placement} at @param {Floor} floor */
export const turned = (at, floor) => onFloor(sized(at, at.height, at.width), floor);

/**
 * A department that is given by its area, as near to this width as its limits and the walls allow.
 * @param {Placement} at @param {Department} department @param {number} width @param {Floor} floor
 */
export function reshaped(at, department, width, floor) {
  const area = department.area ?? at.width * at.height;
  const side = Math.max(
    Math.sqrt(area / (department.max_aspect ?? Infinity)),
    department.min_side ?? 0,
  );
  const allowed = clamp(
    width,
    Math.max(side, area / floor.height),
    Math.min(area / side, floor.width),
  );
  return sized(at, allowed, area / allowed);
}

/**
 * A department in another's place, as like it in shape as it may be.
 * @param {Placement} at @param {Department} department @param {Placement} place @param {Floor} floor
 */
function inPlaceOf(at, department, place, floor) {
  const there = { ...place, name: at.name, turn: at.turn, mirrored: at.mirrored };
  if (department.width === undefined) {
    const width = Math.sqrt((at.width * at.height * place.width) / place.height);
    return onFloor(reshaped(there, department, width, floor), floor);
  }
  const turns =
    department.rotate !== false && (at.width - at.height) * (place.width - place.height) < 0;
  return onFloor(
    turns ? sized(there, at.height, at.width) : sized(there, at.width, at.height),
    floor,
  );
}

/**
 * Two departments in each other's places. Neighbours that share a whole side keep their shapes,
 * and together cover the same floor as before.
 * @param {Placement} a @param {Placement} b @param {(name: string) => Department} department @param {Floor} floor
 * @returns {Placement[]}
 */
export function swapped(a, b, department, floor) {
  const same = (/** @type {number} */ p, /** @type {number} */ q) =>
    Math.abs(p - q) < 1e-5 * floor.width;
  for (const axis of (a.level ?? 0) === (b.level ?? 0) ? AXES : []) {
    const [key, size, across] = [CORNER[axis], SIZE[axis], axis ? AXES[0] : AXES[1]];
    if (
      same(gap(a, b, axis), 0) &&
      span(a, across).every((edge, k) => same(edge, span(b, across)[k]))
    ) {
      const [first, second] = a[key] < b[key] ? [a, b] : [b, a];
      return [
        { ...second, [key]: first[key] },
        { ...first, [key]: span(second, axis)[1] - first[size] },
      ];
    }
  }
  return [inPlaceOf(a, department(a.name), b, floor), inPlaceOf(b, department(b.name), a, floor)];
}
