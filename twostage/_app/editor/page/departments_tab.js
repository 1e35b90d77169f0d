// The tab with the selected departments' fields and trips, or else the list of all.

import { editSelected, placing, reshape, swap, togglePin, turn } from "./commands.js";
import { button, choiceField, hint, levelOptions, numberField, row } from "./controls.js";
import { h } from "./dom.js";
import { focusOn } from "./plan.js";
import {
  department,
  edit,
  hold,
  layout,
  select,
  selectedPlacements,
  store,
  view,
} from "./store.js";
import { count, figure, length, percent, subject } from "./words.js";

/** @returns {Child} */
export function departmentsTab() {
  const placements = selectedPlacements();
  if (!placements.length) return list();
  const names = store.selected;
  const held = names.some(hold);
  const free = names.filter((name) => hold(name) !== "fixed");
  return [
    h(
      "div",
      { class: "heading" },
      h("h2", {}, subject(names)),
      button("‹ All", () => select([]), { class: "plain" }),
    ),
    row(
      free.length > 0 &&
        button(free.every(hold) ? "Unpin" : "Pin", togglePin, {
          title: "Solve and Tidy leave what is pinned (P)",
        }),
      !free.length &&
        names.length === 1 &&
        button("Release", () => release(names[0]), { title: "The problem fixes it; let it move" }),
      button("Turn", turn, { title: "By 90° (R)", disabled: held }),
      names.length === 2 &&
        button("Swap", swap, { title: "Exchange their places (X)", disabled: held }),
    ),
    placements.length === 1 && fields(placements[0]),
    levelField(placements),
    trips(),
  ];
}

/** @param {string} name */
const release = (name) => edit(() => ({ edit: "release", label: `Release ${name}`, name }));

function list() {
  const { pins } = store.state;
  const faulty = new Set(view().violations.flatMap((violation) => violation.names));
  const entries = layout().map((at) => {
    const remarks = [
      faulty.has(at.name) && "✕ violation",
      hold(at.name),
      `${length(at.width)} × ${length(at.height)}`,
    ];
    const words = [
      h("span", {}, at.name),
      h("span", { class: "faint" }, remarks.filter(Boolean).join(" · ")),
    ];
    return h(
      "li",
      {},
      button(words, () => focusOn(at.name)),
    );
  });
  const unpin = () => edit(() => ({ edit: "pin", label: "Unpin all", names: pins, pinned: false }));
  return [
    h(
      "div",
      { class: "heading" },
      hint(
        count(store.state.problem.departments.length, "department"),
        pins.length > 0 && `, ${pins.length} pinned`,
      ),
      pins.length > 0 && button("Unpin all", unpin, { class: "plain" }),
    ),
    h("ul", { class: "choices" }, entries),
  ];
}

/** @param {Placement} at */
function fields(at) {
  const { name, area, width, height, max_aspect, min_side } = department(at.name);
  const disabled = Boolean(hold(name));
  /** @param {Partial<Placement>} changes */
  const move = (changes) => editSelected(([now]) => placing("Move", [{ ...now, ...changes }]));
  /** @param {{ area?: number, width?: number, height?: number }} size */
  const resize = (size) => edit(() => ({ edit: "resize", label: `Resize ${name}`, name, ...size }));
  const limits = [
    max_aspect && `sides at most ${max_aspect} to 1`,
    min_side && `no side below ${min_side}`,
  ].filter(Boolean);
  return [
    row(
      numberField("X", at.x, (x) => move({ x }), { disabled }),
      numberField("Y", at.y, (y) => move({ y }), { disabled }),
      width === undefined
        ? [
            numberField("Width", at.width, (value) => reshape(() => value), { disabled }),
            numberField(
              "Height",
              at.height,
              (value) => reshape((now) => (now.width * now.height) / value),
              { disabled },
            ),
            numberField("Area", area, (area) => resize({ area })),
          ]
        : [
            numberField("Width", at.width, (width) => resize({ width, height: at.height })),
            numberField("Height", at.height, (height) => resize({ width: at.width, height })),
          ],
    ),
    hint(
      height === undefined
        ? limits.length > 0 && `Shape: ${limits.join(", ")}.`
        : "It has a given size.",
    ),
  ];
}

/** @param {Placement[]} placements */
function levelField(placements) {
  const { levels = 1 } = store.state.problem;
  const move = (/** @type {string} */ level) =>
    editSelected((now) =>
      placing(
        "Move",
        now.map((at) => ({ ...at, level: Number(level) })),
      ),
    );
  return (
    levels > 1 &&
    row(choiceField("Level", String(placements[0].level ?? 0), levelOptions(levels), move))
  );
}

function trips() {
  const { trips, selectedCost, cost } = view();
  if (!trips.length) return null;
  const cells = (/** @type {string} */ tag, /** @type {string[]} */ texts) =>
    h(
      "tr",
      {},
      texts.map((text) => h(tag, {}, text)),
    );
  const other = (/** @type {Trip} */ { source, target }) =>
    store.selected.length > 1
      ? `${source} – ${target}`
      : store.selected.includes(source)
        ? target
        : source;
  return [
    h("h3", {}, "Costliest trips"),
    h(
      "table",
      { id: "trips" },
      cells("th", ["With", "Flow", "Distance", "Cost"]),
      trips.map((trip) =>
        cells("td", [
          other(trip),
          figure(trip.weight),
          length(trip.distance),
          figure(trip.weight * trip.distance),
        ]),
      ),
    ),
    hint(
      `All trips of the selection cost ${figure(selectedCost)}`,
      cost ? `, ${percent(selectedCost / cost)} of the whole.` : ".",
    ),
  ];
}
