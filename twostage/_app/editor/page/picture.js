// The shapes of the server's drawing as SVG, for the plan and for the variants side by side.

import { h } from "./dom.js";
import { centre, shifted } from "./geometry.js";
import { store } from "./store.js";

/** @typedef {import("./camera.js").Camera} Camera */

/** By Matplotlib's marker. @type {Record<string, string>} */
export const MARKERS = { D: "M-7,0L0,7L7,0L0,-7Z", s: "M-6,-6h12v12h-12z" };
/** @type {Record<string, string>} */
export const DASHES = { "--": "6 4", ":": "2 3" };
const LARGEST_FONT = 14;
const SMALLEST_FONT = 8;
const LINE = 1.15; // between baselines, in font sizes
/** The patterns of index.html, by Matplotlib's hatch. @type {Record<string, string>} */
const PATTERNS = { "/": "url(#hatch)", ".": "url(#dots)", x: "url(#cross)", "\\": "url(#service)" };

/** A placement in the drawing's coordinates. @param {Placement} at @param {View} view */
export const drawn = (at, view) => shifted(at, view.origins[at.level ?? 0] ?? [0, 0]);

/** @param {string} tag @param {string} fill */
export const paint = (tag, fill) => PATTERNS[store.state.styles[tag].hatch[0]] ?? fill;

/**
 * The drawing in layers. The departments stand as in `layout`, which may be ahead of the view.
 * @param {View} view @param {Placement[]} layout @param {Camera} camera
 * @param {(at: Placement) => Tree["attributes"]} attributes Further ones for a department.
 */
export function layers(view, layout, camera, attributes, floor = store.state.problem.floor) {
  const { styles } = store.state;
  const isDepartment = (/** @type {Shape} */ shape) => shape.form === "department";
  const regions = new Map(view.shapes.filter(isDepartment).map((shape) => [shape.name, shape]));
  const others = view.shapes.filter((shape) => !isDepartment(shape));
  /** @param {string} name @param {(shape: Shape) => boolean} takes */
  const layer = (name, takes) =>
    h(
      "g",
      { class: name },
      others.filter(takes).map((s) => element(s, camera)),
    );
  const isLow = (/** @type {Shape} */ s) =>
    s.form === "region" && styles[s.tag].order < styles.department.order;
  const isText = (/** @type {Shape} */ s) => s.form === "label" || s.form === "marker";
  const departments = layout.map((at) => {
    const shape = regions.get(at.name);
    const look = shape?.form === "department" && {
      fill: paint(shape.tag, shape.fill),
      stroke: styles[shape.tag].stroke,
    };
    return h(
      "rect",
      { ...camera.rect(drawn(at, view)), ...look, ...attributes(at) },
      h("title", {}, at.name),
    );
  });
  const floors = view.origins.map(([x, y]) => h("rect", camera.rect({ x, y, ...floor })));
  return {
    ground: h("g", {}, h("g", { class: "floors" }, floors), layer("low", isLow)),
    departments: h("g", { class: "departments" }, departments),
    above: layer("high", (shape) => !isLow(shape) && !isText(shape)),
    names: h(
      "g",
      { class: "names" },
      layer("others", isText),
      layout.map((at) => name(at.name, drawn(at, view), camera)),
    ),
  };
}

/** @param {Shape} shape @param {Camera} camera @returns {Child} */
function element(shape, camera) {
  const { stroke, width, dashes, marker } = store.state.styles[shape.tag];
  const edge = { fill: "none", stroke, "stroke-dasharray": DASHES[dashes] };
  switch (shape.form) {
    case "department":
      return null;
    case "region": {
      // A fill over a stroke of twice the width leaves the outline of all the boxes together.
      const joined = shape.fill !== "none" && shape.boxes.length > 1;
      return h("path", {
        "data-tag": shape.tag,
        d: shape.boxes
          .map((box) => camera.rect(box))
          .map((r) => `M${r.x},${r.y}h${r.width}v${r.height}h${-r.width}z`)
          .join(""),
        ...edge,
        fill: paint(shape.tag, shape.fill),
        "stroke-width": (joined ? 2.8 : 1.4) * width,
        "paint-order": "stroke",
      });
    }
    case "line": {
      const look = {
        "stroke-width": (camera.width > 700 ? 1.5 : 1) * shape.width,
        "stroke-opacity": shape.opacity,
      };
      return h("path", {
        class: "line",
        "data-tag": shape.tag,
        d: camera.path(shape.lines),
        ...edge,
        ...look,
      });
    }
    case "label":
      return name(shape.name ?? "", shape.boxes[0], camera);
    case "marker": {
      const [dx, dy] = shape.side;
      const beside = `translate(${17 * dx} ${-17 * dy})${dx ? " rotate(-90)" : ""}`;
      return h(
        "g",
        { class: "marker", fill: shape.fill, transform: `translate(${camera.pixel(shape.at)})` },
        h("path", { d: MARKERS[marker] }),
        h("text", { transform: beside, y: 4 }, shape.name?.slice(0, 30)),
      );
    }
  }
}

/** A name in its box: wrapped, turned or cut, whichever reads best. @param {string} text @param {Box} box @param {Camera} camera */
function name(text, box, camera) {
  const room = [box.width, box.height].map((side) => 0.92 * side * camera.scale - 2);
  const options = wrappings(text).flatMap(({ lines, length }) =>
    [false, true].map((turned) => {
      const [along, across] = turned ? [room[1], room[0]] : room;
      const size = Math.min(LARGEST_FONT, along / length, across / (LINE * lines.length));
      return { lines, turned, size, merit: size * 0.94 ** lines.length * (turned ? 0.72 : 1) };
    }),
  );
  let { lines, turned, size } = options.reduce((a, b) => (b.merit > a.merit ? b : a));
  if (size < SMALLEST_FONT) {
    const fitting = Math.floor((text.length * Math.max(...room)) / (SMALLEST_FONT * emWidth(text)));
    if (Math.min(...room) < SMALLEST_FONT || fitting < Math.min(4, text.length)) return null;
    lines = [fitting < text.length ? text.slice(0, fitting - 1) + "…" : text];
    [turned, size] = [room[1] > room[0], SMALLEST_FONT];
  }
  const transform = `translate(${camera.pixel(centre(box))})${turned ? " rotate(-90)" : ""}`;
  const drop = (/** @type {number} */ n) => ((n - (lines.length - 1) / 2) * LINE + 0.36) * size;
  return h(
    "text",
    { transform, "font-size": size },
    lines.map((line, n) => h("tspan", { x: 0, y: drop(n) }, line)),
  );
}

const ruler = document.createElement("canvas").getContext("2d");
if (ruler) ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;

/** @param {string} text */
const emWidth = (text) => (ruler?.measureText(text).width ?? 0) / 100;

/** @type {Map<string, { lines: string[], length: number }[]>} */
const wrapped = new Map();

/** The text on one line and broken into a few, each with its length at font size 1. @param {string} text */
function wrappings(text) {
  const found =
    wrapped.get(text) ??
    [1, 1.5, 2.2, 3.2].map((parts) => {
      const [first, ...words] = text.trim().split(/\s+/);
      const lines = [first];
      for (const word of words) {
        const longer = `${lines.at(-1)} ${word}`;
        if (emWidth(longer) > emWidth(text) / parts) lines.push(word);
        else lines[lines.length - 1] = longer;
      }
      return { lines, length: Math.max(...lines.map(emWidth)) };
    });
  wrapped.set(text, found);
  return found;
}
