// From the drawing's coordinates, with y upward, to pixels and back.

import { around, centre, clamp } from "./geometry.js";

const MOST_ZOOM = 200;
const LEAST_ZOOM = 0.25;

const hundredth = (/** @type {number} */ value) => Math.round(100 * value) / 100;

/** The floor of each level in the drawing. @param {{ floor: Problem["floor"] }} problem @param {View} view @returns {Box[]} */
export const floors = (problem, view) => view.origins.map(([x, y]) => ({ x, y, ...problem.floor }));

export class Camera {
  width = 1;
  height = 1;
  /** Pixels for a unit of length. */
  scale = 1;
  /** @type {Corner} */
  middle = [0, 0];
  #fittedScale = 1;

  /** Show these boxes whole. @param {Box[]} boxes @param {number} width @param {number} height @param {number} margin */
  fit(boxes, width, height, margin) {
    const box = around(boxes);
    const room = [width, height].map((side) => Math.max(side - 2 * margin, 1));
    this.scale = this.#fittedScale = Math.min(room[0] / box.width, room[1] / box.height);
    return Object.assign(this, { width, height, middle: centre(box) });
  }

  /** @param {Corner} point @returns {Corner} */
  pixel([x, y]) {
    return [
      hundredth(this.width / 2 + (x - this.middle[0]) * this.scale),
      hundredth(this.height / 2 - (y - this.middle[1]) * this.scale),
    ];
  }

  /** @param {Corner} pixel @returns {Corner} */
  point([x, y]) {
    return [
      this.middle[0] + (x - this.width / 2) / this.scale,
      this.middle[1] - (y - this.height / 2) / this.scale,
    ];
  }

  /** The attributes of a box's `rect`. @param {Box} box @returns {Box} */
  rect(box) {
    const [x, y] = this.pixel([box.x, box.y + box.height]);
    const [right, bottom] = this.pixel([box.x + box.width, box.y]);
    return { x, y, width: hundredth(right - x), height: hundredth(bottom - y) };
  }

  /** The `d` of a `path`. @param {Corner[][]} lines */
  path(lines) {
    return lines.map((line) => "M" + line.map((point) => this.pixel(point)).join("L")).join("");
  }

  /** Bring a point of the drawing under a pixel. @param {Corner} point @param {Corner} pixel */
  pan(point, pixel) {
    const there = this.point(pixel);
    this.middle = [this.middle[0] + point[0] - there[0], this.middle[1] + point[1] - there[1]];
  }

  /** @param {number} factor @param {Corner} pixel What is under it stays there. */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const point = this.point(pixel);
    this.scale = clamp(
      this.scale * factor,
      LEAST_ZOOM * this.#fittedScale,
      MOST_ZOOM * this.#fittedScale,
    );
    this.pan(point, pixel);
  }
}
