// The tab with the selected departments' fields and trips, or else the list of all.

import {
  deleteSelection,
  editSelected,
  hasPose,
  mirror,
  placing,
  swap,
  togglePin,
  turn,
} from "./commands.js";
import { button, choiceField, heading, hint, levelOptions, row } from "./controls.js";
import { furtherFields, placeFields } from "./department_fields.js";
import { h } from "./dom.js";
import { focusOn } from "./plan.js";
import { edit, hold, layout, select, selectedPlacements, store, view } from "./store.js";
import { adds } from "./tools.js";
import { count, figure, length, percent, subject } from "./words.js";

/** @returns {Child} */
export function departmentsTab() {
  const placements = selectedPlacements();
  if (!placements.length) return list();
  const names = store.selected;
  const held = names.some(hold);
  const free = names.filter((name) => hold(name) !== "fixed");
  return [
    heading(subject(names), () => select([])),
    row(
      free.length > 0 &&
        button(free.every(hold) ? "Unpin" : "Pin", togglePin, {
          title: "Solve, Tidy and Snap leave what is pinned (P)",
        }),
      names.length === 1 &&
        (free.length
          ? button("Fix", () => onOne("fix", "Fix"), {
              title: "Unlike a pin, this is saved with the problem",
            })
          : button("Release", () => onOne("release", "Release"), {
              title: "The problem fixes it; let it move",
            })),
      button("Turn", turn, { title: "By 90° (R)", disabled: held, repeatable: true }),
      names.every(hasPose) &&
        button("Mirror", mirror, { title: "From left to right (M)", disabled: held }),
      names.length === 2 &&
        button("Swap", swap, { title: "Exchange their places (X)", disabled: held }),
    ),
    h("div", {}, placements.length === 1 && placeFields(placements[0]), levelField(placements)),
    row(
      names.length === 1 &&
        button("Duplicate", () => adds(() => onOne("duplicate", "Duplicate")), {
          title: "A twin without flows or rules",
        }),
      button("Delete", deleteSelection, { title: "With its flows and rules (Delete)" }),
    ),
    placements.length === 1 && furtherFields(placements[0]),
    trips(),
  ];
}

/** An edit of the one selected department. @param {"fix" | "release" | "duplicate"} kind @param {string} verb */
const onOne = (kind, verb) =>
  edit(() => ({ edit: kind, label: `${verb} ${store.selected[0]}`, name: store.selected[0] }));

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
      { key: at.name },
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
