// Snapping: to the walls, to neighbours, and to an aisle's width or a clearance from them.

import { AXES, boxOf, gap, span } from "./geometry.js";
import { department, store } from "./store.js";

const SNAP_PIXELS = 8;
const NEIGHBOUR_PIXELS = 30; // beyond an aisle's width, what lies further aside is no neighbour

/** The round number (1, 2 or 5 times a power of ten) at or below a length. @param {number} length */
export function roundStep(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * ([5, 2].find((factor) => factor * power <= length) ?? 1);
}

/** @param {number} value @param {number} step */
export const rounded = (value, step) => Number((Math.round(value / step) * step).toPrecision(12));

/** Where the edges of something that moves on a level may stop. */
export class Snapper {
  /**
   * @param {number} level @param {number} scale Pixels for a unit of length.
   * @param {string[]} names The departments that move. @param {Fixture} [fixture] Or the fixture.
   */
  constructor(level, scale, names, fixture) {
    const { problem, view } = store.state;
    const mayHoldColumns =
      names.length > 0 && names.every((name) => department(name).width === undefined);
    const zones = (problem.blocked ?? []).filter(
      (z) =>
        z !== fixture && (z.level ?? level) === level && !(z.type === "column" && mayHoldColumns),
    );
    const others = view.layout.filter((p) => (p.level ?? 0) === level && !names.includes(p.name));
    const clearances = (/** @type {string} */ name) =>
      (problem.clearances ?? [])
        .filter(([a, b]) => (a === name && names.includes(b)) || (b === name && names.includes(a)))
        .map((entry) => entry[2]);
    this.scale = scale;
    this.isSolid = names.length > 0;
    this.floor = { x: 0, y: 0, ...problem.floor };
    this.gaps = problem.aisle_width ? [0, problem.aisle_width] : [0];
    this.neighbours = [
      ...zones.map((zone) => ({ box: boxOf(zone), gaps: this.gaps })),
      ...others.map((box) => ({ box, gaps: [...this.gaps, ...clearances(box.name)] })),
    ];
  }

  /**
   * The stops for a box's low (0) or high (1) edge. To touch comes before to be in line.
   * @param {Box} box @param {0 | 1} axis @param {number} side
   * @returns {Stop[]}
   */
  stops(box, axis, side) {
    const inward = side ? -1 : 1;
    const reach = Math.max(...this.gaps) + NEIGHBOUR_PIXELS / this.scale;
    const near = this.neighbours.filter((n) =>
      AXES.every((k) => k === axis || gap(box, n.box, k) < reach),
    );
    /** @param {Box} from @param {number} edge @param {number} gap */
    const stop = (from, edge, gap) => ({
      axis,
      at: span(from, axis)[edge] + inward * gap,
      gap: inward * gap,
      from,
    });
    // To be in line with what lies in a department's way would be to overlap it, as a wall's far face.
    const isBeside = (/** @type {{ box: Box }} */ n) =>
      gap(box, n.box, axis) < reach &&
      (!this.isSolid || gap(box, n.box, axis ? 0 : 1) > -SNAP_PIXELS / this.scale);
    return [
      ...this.gaps.map((gap) => stop(this.floor, side, gap)),
      ...near.flatMap(({ box, gaps }) => gaps.map((gap) => stop(box, 1 - side, gap))),
      ...near.filter(isBeside).map(({ box }) => stop(box, side, 0)),
    ];
  }

  /**
   * The shift that brings one of these edges to a stop nearby, or else to a round number.
   * @param {Box} box @param {0 | 1} axis @param {number[]} sides
   * @returns {{ shift: number, stop?: Stop }}
   */
  snap(box, axis, sides = [0, 1]) {
    const edges = span(box, axis);
    const options = sides.flatMap((side) =>
      this.stops(box, axis, side).map((stop) => ({ shift: stop.at - edges[side], stop })),
    );
    const best = options.reduce((a, b) => (Math.abs(b.shift) < Math.abs(a.shift) - 1e-9 ? b : a));
    if (Math.abs(best.shift) * this.scale <= SNAP_PIXELS) return best;
    return { shift: rounded(edges[sides[0]], roundStep(3 / this.scale)) - edges[sides[0]] };
  }

  /**
   * The shift to the next stop in a direction; 0 if there is none.
   * @param {Box} box @param {0 | 1} axis @param {number} direction
   */
  next(box, axis, direction) {
    const ahead = [0, 1]
      .flatMap((side) =>
        this.stops(box, axis, side).map((s) => direction * (s.at - span(box, axis)[side])),
      )
      .filter((distance) => distance > 1e-5 * this.floor.width);
    return ahead.length ? direction * Math.min(...ahead) : 0;
  }
}
