// The fields of one department: its place and size, its limits, its doors and its service space.

import { editSelected, placing, rename, reshape } from "./commands.js";
import {
  button,
  choiceField,
  hint,
  levelOptions,
  numberField,
  row,
  textField,
  tickField,
} from "./controls.js";
import { h } from "./dom.js";
import { department, edit, hold, store } from "./store.js";

/** In a machine's own frame. @type {[string, string][]} */
const SIDES = [
  ["left", "Left"],
  ["right", "Right"],
  ["bottom", "Front"],
  ["top", "Back"],
];
/** @type {[string, string][]} */
const USES = [
  ["both", "In and out"],
  ["in", "In"],
  ["out", "Out"],
];
/** The doors as shares of the width and the height. @type {Record<string, [number, number, string][]>} */
const USUAL_DOORS = {
  "None: served from any side": [],
  "One at the front": [[0.5, 0, "both"]],
  "In at the left, out at the right": [
    [0, 0.5, "in"],
    [1, 0.5, "out"],
  ],
  "In at the front, out at the back": [
    [0.5, 0, "in"],
    [0.5, 1, "out"],
  ],
};

/** @param {string} name @param {Record<string, unknown>} changes */
const change = (name, changes) =>
  edit(() => ({ edit: "department", label: `Change ${name}`, name, changes }));

/** @param {string} name @param {{ area?: number, width?: number, height?: number }} size */
const resize = (name, size) =>
  edit(() => ({ edit: "resize", label: `Resize ${name}`, name, ...size }));

/** @param {Placement} at @returns {Child} */
export function placeFields(at) {
  const { name, area, width } = department(at.name);
  const disabled = Boolean(hold(name));
  /** @param {Partial<Placement>} changes */
  const move = (changes) => editSelected(([now]) => placing("Move", [{ ...now, ...changes }]));
  const height = (/** @type {number} */ value) =>
    reshape((now) => (now.width * now.height) / value);
  return [
    row(textField("Name", name, (to) => rename(name, to))),
    row(
      numberField("X", at.x, (x) => move({ x }), { disabled }),
      numberField("Y", at.y, (y) => move({ y }), { disabled }),
      width === undefined
        ? [
            numberField("Width", at.width, (value) => reshape(() => value), { disabled }),
            numberField("Height", at.height, height, { disabled }),
            numberField("Area", area, (area) => resize(name, { area })),
          ]
        : [
            numberField("Width", at.width, (width) => resize(name, { width, height: at.height })),
            numberField("Height", at.height, (height) => resize(name, { width: at.width, height })),
          ],
    ),
  ];
}

/** @param {Placement} at @returns {Child} */
export function furtherFields(at) {
  const own = department(at.name);
  const { name } = own;
  const { levels = 1 } = store.state.problem;
  const isSized = own.width !== undefined;
  const none = { placeholder: "none" };
  const giveSize = (/** @type {boolean} */ sized) =>
    resize(name, sized ? { width: at.width, height: at.height } : { area: at.width * at.height });
  return h(
    "details",
    { key: "further" },
    h("summary", {}, "Shape, doors and service space"),
    row(
      tickField("Given size", isSized, giveSize),
      isSized && [
        tickField("May turn", own.rotate !== false, (rotate) => change(name, { rotate })),
        tickField("May be mirrored", Boolean(own.mirror), (mirror) => change(name, { mirror })),
      ],
    ),
    !isSized &&
      row(
        numberField(
          "Max aspect",
          own.max_aspect,
          (max_aspect) => change(name, { max_aspect }),
          none,
        ),
        numberField("Min side", own.min_side, (min_side) => change(name, { min_side }), none),
      ),
    row(
      textField("Group", own.group ?? "", (group) => change(name, { group: group || null })),
      numberField("Move cost", own.move_cost, (move_cost) => change(name, { move_cost }), none),
    ),
    levels > 1 &&
      row(
        choiceField(
          "Must be on",
          String(own.level ?? ""),
          [["", "Any level"], ...levelOptions(levels)],
          (level) => change(name, { level: level ? Number(level) : null }),
        ),
      ),
    h("h3", {}, "Service space"),
    serviceSpace(own),
    h("h3", {}, "Doors"),
    isSized ? doors(own) : hint("Only a department of a given size has doors at given points."),
  );
}

/** @param {Department} own */
function serviceSpace({ name, width, service_space: space }) {
  const none = { placeholder: "none" };
  if (width === undefined) {
    const all = typeof space === "number" ? space : null;
    return row(
      numberField("All round", all, (service_space) => change(name, { service_space }), none),
    );
  }
  const sides = Object.fromEntries(
    SIDES.map(([side]) => [side, typeof space === "number" ? space : space?.[side]]),
  );
  /** @param {string} side @param {number | null} value */
  const set = (side, value) => {
    const given = Object.entries({ ...sides, [side]: value }).filter(([, length]) => length);
    return change(name, { service_space: given.length ? Object.fromEntries(given) : null });
  };
  return row(
    SIDES.map(([side, words]) =>
      numberField(words, sides[side], (value) => set(side, value), none),
    ),
  );
}

/** @param {Department} own */
function doors({ name, width = 0, height = 0, doors = [] }) {
  const set = (/** @type {Door[]} */ doors) => change(name, { doors });
  const usual = (/** @type {string} */ words) =>
    set(USUAL_DOORS[words].map(([x, y, use]) => ({ x: x * width, y: y * height, use })));
  const entries = doors.map((door, k) => {
    const alter = (/** @type {Partial<Door>} */ to) =>
      set(doors.map((d) => (d === door ? { ...d, ...to } : d)));
    return row(
      numberField(`Door ${k + 1}: x`, door.x, (x) => alter({ x })),
      numberField(`Door ${k + 1}: y`, door.y, (y) => alter({ y })),
      choiceField(`Door ${k + 1}: use`, door.use ?? "both", USES, (use) => alter({ use })),
      button("Drop", () => set(doors.filter((d) => d !== door)), {
        class: "plain",
        "aria-label": `Drop door ${k + 1}`,
      }),
    );
  });
  /** @type {[string, string][]} */
  const options = Object.keys(USUAL_DOORS).map((words) => [words, words]);
  return [
    row(
      choiceField("Usual doors", "", [["", "Choose…"], ...options], usual),
      button("Add a door", () => set([...doors, { x: width / 2, y: doors.length ? height : 0 }])),
    ),
    h("div", {}, entries),
    hint(
      "Doors and sides count as the machine stands unturned: its front is at the bottom, and x and y run from its front left corner.",
    ),
  ];
}
