// The plan: the drawing, and over it the selection, its routes, the violations and the guides.

import { Camera, floors } from "./camera.js";
import { byId, h, show } from "./dom.js";
import { AXES, boxOf, centre, holds, overlap, shifted, span } from "./geometry.js";
import { drawn, layers } from "./picture.js";
import { roundStep } from "./snap.js";
import { department, fixtureAt, hold, layout, selectedPlacements, store, view } from "./store.js";
import { fixtureName, length } from "./words.js";

const MARGIN = 34;
const UNDERLAY_MARGIN = 0.06; // of the floor: less than half the gap between levels
const LEAST_FOR_HANDLES = 22; // pixels; on a smaller box they would leave nothing to drag it by
const PIN = "M-3,-6h6v1.5h-1v4l2.5,2.5v1h-3.7l-0.8,5l-0.8,-5h-3.7v-1l2.5,-2.5v-4h-1z";
const LOCK = "M-4.5,-1h1v-2a3.5,3.5 0 0 1 7,0v2h1v7h-9zM-2,-1h4v-2a2,2 0 0 0 -4,0z";
/** @type {FixtureList[]} */
export const FIXTURE_LISTS = ["blocked", "points", "lifts"];

export const svg = byId("plan");
export const camera = new Camera();
/** The level in view, or null for all; and whether the user has zoomed or panned since. */
export const framing = { level: /** @type {number | null} */ (null), free: false };

export const levelFloors = () => floors(store.state.problem, store.state.view);

/** Fit a level to the window, or all of them. @param {number | null} level */
export function showLevel(level) {
  Object.assign(framing, { level, free: false });
  store.render();
}

/** @param {number} factor @param {Corner} [pixel] */
export function zoom(factor, pixel) {
  framing.free = true;
  camera.zoom(factor, pixel);
  store.render();
}

/** Bring a placement into the window, if it is outside. @param {Placement} at */
export function reveal(at) {
  const middle = centre(drawn(at, view()));
  const window = { x: 0, y: 0, width: camera.width, height: camera.height };
  if (framing.level !== null) framing.level = at.level ?? 0;
  if (framing.free && !holds(window, camera.pixel(middle))) camera.middle = middle;
  store.render();
}

let followed = "";

/** The view goes with the selection when an edit, an undo or the Site tab takes it to another level. */
function follow() {
  const fixture = fixtureAt(store.fixture);
  const at = store.state.view.layout.find(({ name }) => name === store.selected.at(-1));
  const level = at
    ? (at.level ?? 0)
    : (fixture?.level ?? (store.fixture?.list === "points" ? 0 : null));
  const now = JSON.stringify([store.fixture, level]);
  if (now !== followed && level !== null && (at || fixture))
    reveal({ name: "", ...boxOf(at ?? fixture ?? { x: 0, y: 0 }), level });
  followed = now;
  if (framing.level !== null && framing.level >= levelFloors().length) framing.level = null;
}

/** Give a department the keyboard's focus. @param {string} name */
export function focusOn(name) {
  const index = layout().findIndex((at) => at.name === name);
  /** @type {SVGElement} */ (svg.querySelectorAll(".department")[index]).focus();
}

export function renderPlan() {
  follow();
  const { width, height } = svg.getBoundingClientRect();
  const headings = store.state.view.shapes.flatMap((s) =>
    s.tag === "level" && s.form === "label" ? s.boxes : [],
  );
  const shown =
    framing.level === null ? [...levelFloors(), ...headings] : [levelFloors()[framing.level]];
  if (framing.free) Object.assign(camera, { width, height });
  else camera.fit(shown, width, height, MARGIN);
  const faulty = new Set(view().violations.flatMap((violation) => violation.names));
  const parts = layers(view(), layout(), camera, ({ name }) => ({
    "data-name": name,
    class: `department ${hold(name)} ${faulty.has(name) ? "faulty" : ""}`,
    tabindex: 0,
    role: "button",
    "aria-pressed": String(store.selected.includes(name)),
    "aria-label": [name, hold(name), faulty.has(name) && "has a violation"]
      .filter(Boolean)
      .join(", "),
  }));
  svg.classList.toggle("drawing", store.tool !== null);
  svg.classList.toggle("over-drawing", store.underlay && Boolean(store.state.underlay));
  svg.classList.toggle("tracing", store.selected.length > 0);
  show(
    svg,
    parts.ground,
    h("g", { class: "underlay" }, underlay()),
    h(
      "g",
      {},
      fixtures((fixture) => fixture.width !== undefined && fixture.type !== "column"),
    ),
    parts.departments,
    parts.above,
    h("g", { class: "faults" }, faults(faulty)),
    h("g", { id: "routes" }, routes()),
    parts.names,
    h(
      "g",
      {},
      layout().map((at) => badges(at, faulty.has(at.name))),
    ),
    h(
      "g",
      {},
      fixtures((fixture) => fixture.width === undefined || fixture.type === "column"),
    ),
    h("g", { class: "guides" }, store.stops.map(guide)),
    h("g", { class: "selection" }, selection()),
    scaleBar(),
  );
}

/** The lines of the user's own drawing, around each level's floor. */
function underlay() {
  const { underlay, problem } = store.state;
  if (!underlay || !store.underlay) return null;
  const margin = UNDERLAY_MARGIN * Math.max(problem.floor.width, problem.floor.height);
  const [width, height] = [problem.floor.width + 2 * margin, problem.floor.height + 2 * margin];
  return underlay.origins.slice(0, view().origins.length).map(([x, y], level) =>
    h(
      "svg",
      {
        ...camera.rect(shifted({ x: -margin, y: -margin, width, height }, view().origins[level])),
        viewBox: `${x - margin} ${margin - y - height} ${width} ${height}`,
      },
      h("path", { d: underlay.path, transform: "scale(1 -1)" }),
    ),
  );
}

/** A fixture's box on each level that it is on, in the drawing. @param {FixtureList} list @param {Fixture} fixture */
function places(list, fixture) {
  const only = fixture.level ?? (list === "points" ? 0 : null);
  return view().origins.flatMap((origin, level) =>
    level === (only ?? level) ? [shifted(boxOf(fixture), origin)] : [],
  );
}

/** The `rect` that takes a fixture's clicks: never too small to hit. @param {Box} box */
function target(box) {
  const rect = camera.rect(box);
  const least = box.width ? 6 : 20;
  const [width, height] = [Math.max(rect.width, least), Math.max(rect.height, least)];
  return {
    x: rect.x - (width - rect.width) / 2,
    y: rect.y - (height - rect.height) / 2,
    width,
    height,
  };
}

/** @param {(fixture: Fixture) => boolean} takes */
function fixtures(takes) {
  return FIXTURE_LISTS.map((list) =>
    (store.state.problem[list] ?? []).map((fixture, index) => {
      const title = fixtureName(list, fixture);
      const attributes = {
        class: "fixture",
        "data-list": list,
        "data-index": index,
        role: "button",
        "aria-label": title,
      };
      const tabindex = fixture.type === "column" ? -1 : 0; // there may be hundreds; the Site tab lists them
      return (
        takes(fixture) &&
        places(list, fixture).map((box) =>
          h("rect", { ...target(box), ...attributes, tabindex }, h("title", {}, title)),
        )
      );
    }),
  );
}

/** A dashed edge for each department with a violation, and solid red where two things collide. @param {Set<string>} faulty */
function faults(faulty) {
  const boxes = new Map(layout().map((at) => [at.name, drawn(at, view())]));
  const zones = (store.state.problem.blocked ?? [])
    .filter((z) => z.type !== "column")
    .flatMap((z) => places("blocked", z));
  const collisions = view().violations.flatMap(({ rule, names }) => {
    const [a, b] = names.map((name) => boxes.get(name));
    const others = rule === "zone" ? zones : rule === "overlap" && b ? [b] : [];
    return a ? others.map((other) => overlap(a, other)) : [];
  });
  return [
    collisions.map((box) => box && h("rect", { class: "collision", ...camera.rect(box) })),
    [...boxes.values()].map((box) => faulty.has(box.name) && h("rect", camera.rect(box))),
  ];
}

/** The costliest trips of the selection: along the aisles, or else straight. */
function routes() {
  const { trips, shapes } = view();
  const ends = new Map(layout().map((at) => [at.name, centre(drawn(at, view()))]));
  for (const shape of shapes)
    if (shape.form === "marker" && shape.name) ends.set(shape.name, shape.at);
  const heaviest = Math.max(...trips.map((trip) => trip.weight));
  return trips.map(({ source, target, weight, route }) => {
    const [a, b] = [ends.get(source), ends.get(target)];
    const lines = route ?? (a && b ? [[a, b]] : []);
    return h("path", { d: camera.path(lines), "stroke-width": 1.2 + (3.3 * weight) / heaviest });
  });
}

/** A pin or a lock in one corner, and an exclamation mark in another. @param {Placement} at @param {boolean} faulty */
function badges(at, faulty) {
  const { x, y, width, height } = camera.rect(drawn(at, view()));
  const scale = Math.min(1, width / 40, height / 26);
  const corner = (/** @type {number} */ left) =>
    `translate(${left} ${y + 11 * scale}) scale(${scale})`;
  const held = hold(at.name);
  return [
    held &&
      h(
        "g",
        { class: `badge ${held}`, transform: corner(x + 11 * scale) },
        h("circle", { r: 8.5 }),
        h("path", { d: held === "fixed" ? LOCK : PIN }),
      ),
    faulty &&
      h(
        "g",
        { class: "badge fault", transform: corner(x + width - 11 * scale) },
        h("circle", { r: 8 }),
        h("text", { y: 4.5 }, "!"),
      ),
  ];
}

/** The line that an edge has snapped to, and the aisle or clearance that it leaves. @param {Stop} stop */
function guide({ axis, at, gap, from }) {
  const [low, high] = span(from, axis ? 0 : 1);
  const beyond = 40 / camera.scale;
  const point = (/** @type {number} */ along, /** @type {number} */ across) =>
    /** @type {Corner} */ (axis ? [across, along] : [along, across]);
  const [x, y] = camera.pixel(point(at - gap / 2, (low + high) / 2));
  return [
    gap !== 0 &&
      h("path", {
        class: "gap",
        d: camera.path([
          [point(at, low), point(at, high), point(at - gap, high), point(at - gap, low)],
        ]),
      }),
    h("path", { d: camera.path([[point(at, low - beyond), point(at, high + beyond)]]) }),
    gap !== 0 && h("text", { x, y: y + 4 }, length(Math.abs(gap))),
  ];
}

function selection() {
  const pending = store.pending;
  const placements = selectedPlacements();
  const boxes = placements.map((at) => /** @type {Box} */ (drawn(at, view())));
  const fixture = fixtureAt(store.fixture);
  let shapable =
    placements.length === 1 &&
    !hold(placements[0].name) &&
    department(placements[0].name).width === undefined;
  if (fixture && store.fixture) {
    const moved =
      pending?.edit === "entry" && pending.old === fixture
        ? /** @type {Fixture} */ (pending.new)
        : fixture;
    boxes.push(...places(store.fixture.list, moved));
    shapable = fixture.width !== undefined;
  }
  return [
    boxes.map((box) => h("rect", { class: "outline", ...target(box) })),
    store.link && h("path", { class: "link", d: camera.path([store.link]) }),
    store.band && h("rect", { class: "band", ...camera.rect(store.band) }),
    shapable && boxes.map(handles),
  ];
}

/** Each is named by its direction from the centre, with y upward. @param {Box} box */
function handles(box) {
  if (Math.max(box.width, box.height) * camera.scale < LEAST_FOR_HANDLES) return null;
  const thin = AXES.map((axis) => [box.width, box.height][axis] * camera.scale < LEAST_FOR_HANDLES);
  const [x, y] = centre(box);
  return [-1, 0, 1].map((dx) =>
    [-1, 0, 1].map((dy) => {
      if ((!dx && !dy) || (!dy && thin[0]) || (!dx && thin[1])) return null;
      const [left, top] = camera.pixel([x + (dx * box.width) / 2, y + (dy * box.height) / 2]);
      const cursor = `${["s", "", "n"][dy + 1]}${["w", "", "e"][dx + 1]}-resize`;
      return h("rect", {
        class: "handle",
        "data-handle": `${dx} ${dy}`,
        x: left - 4.5,
        y: top - 4.5,
        width: 9,
        height: 9,
        cursor,
      });
    }),
  );
}

function scaleBar() {
  const step = roundStep(110 / camera.scale);
  const pixels = step * camera.scale;
  return h(
    "g",
    { class: "scale", transform: `translate(${camera.width - 50 - pixels} 16)` },
    h("path", { d: `M0,-5V0H${pixels}V-5` }),
    h("text", { x: pixels + 5 }, `${length(step)} ${store.state.problem.unit ?? ""}`),
  );
}
