// The tab with the rules and clearances, and the form that adds one for the selected departments.

import { button, choiceField, hint, numberField, row } from "./controls.js";
import { h } from "./dom.js";
import { CORNER, SIZE } from "./geometry.js";
import { edit, layout, remark, select, store, toggle } from "./store.js";
import { useTool } from "./tools.js";
import { length } from "./words.js";

/**
 * For each sort of rule: its words, the least and the most departments, and its further value.
 * @type {Record<string, { words: string, least: number, most: number, takes?: string }>}
 */
const SORTS = {
  wall: { words: "On an outer wall", least: 1, most: Infinity, takes: "side" },
  adjoin: { words: "Share a wall", least: 2, most: 2, takes: "length" },
  near: { words: "Near each other, or near a dock", least: 2, most: 2, takes: "distance" },
  clearance: { words: "Apart from each other", least: 2, most: 2, takes: "distance" },
  together: { words: "Together, with no other between", least: 2, most: Infinity },
  inside: { words: "Inside a region", least: 1, most: Infinity, takes: "region" },
  outside: { words: "Outside a region", least: 1, most: Infinity, takes: "region" },
};
/** @type {[string, string][]} */
const SIDES = [
  ["", "Any"],
  ["left", "Left"],
  ["right", "Right"],
  ["bottom", "Bottom"],
  ["top", "Top"],
];

const form = {
  sort: "wall",
  side: "",
  dock: "",
  amount: /** @type {number | null} */ (null),
  region: { x: 0, y: 0, ...store.state.problem.floor },
};

/** @param {Rule} rule */
function sentence({ rule, departments, name, side, length: shared, distance, region }) {
  const place =
    region &&
    `${length(region.width)} × ${length(region.height)} at ${length(region.x)}, ${length(region.y)}`;
  /** @type {Record<string, string>} */
  const words = {
    wall: side ? `on the ${side} wall` : "on an outer wall",
    adjoin: shared ? `share ${length(shared)} of wall` : "share a wall",
    near: `a trip of at most ${length(distance ?? 0)}`,
    clearance: `at least ${length(distance ?? 0)} apart`,
    together: "together",
    inside: `inside ${place}`,
    outside: `outside ${place}`,
  };
  return `${name ? `${name} – ` : ""}${departments.join(", ")}: ${words[rule]}`;
}

/** @returns {Child} */
export function rulesTab() {
  const { rules = [], clearances = [] } = store.state.problem;
  /** Keys must differ, also of rules that read the same. @type {string[]} */
  const twins = [];
  /** @param {Rule} rule @param {"rules" | "clearances"} list @param {Rule | Clearance} old */
  const entry = (rule, list, old) => {
    const drop = () => edit(() => ({ edit: "entry", label: "Drop a rule", list, old }));
    const text = sentence(rule);
    twins.push(text);
    return h(
      "li",
      { key: `${text} ${twins.filter((other) => other === text).length}` },
      button(text, () =>
        select(rule.departments.filter((name) => layout().some((at) => at.name === name))),
      ),
      button("Drop", drop, { class: "plain", "aria-label": `Drop ${text}` }),
    );
  };
  return [
    newRule(),
    h("h3", {}, "In force"),
    rules.length + clearances.length === 0 && hint("There are no rules yet."),
    h(
      "ul",
      { class: "choices", id: "rules" },
      rules.map((rule) => entry(rule, "rules", rule)),
      clearances.map((old) =>
        entry(
          { rule: "clearance", departments: [old[0], old[1]], distance: old[2] },
          "clearances",
          old,
        ),
      ),
    ),
  ];
}

function newRule() {
  const { takes } = SORTS[form.sort];
  /** @param {Partial<typeof form>} changes */
  const set = (changes) => (Object.assign(form, changes), store.render());
  const { amount } = form;
  const others = store.state.problem.departments.filter(
    ({ name }) => !store.selected.includes(name),
  );
  /** @type {[string, string][]} */
  const choices = [
    ["", "Add one here, or Shift-click on the plan"],
    ...others.map(({ name }) => /** @type {[string, string]} */ ([name, name])),
  ];
  /** @type {[string, string][]} */
  const docks = [["", "Each other"]];
  for (const { name = "" } of store.state.problem.points ?? []) docks.push([name, name]);
  const drawRegion = () =>
    isComplete() &&
    useTool({
      title: "Region",
      words: "Drag on the floor to draw the region",
      form: "box",
      edit: adding,
    });
  return [
    row(
      choiceField(
        "New rule",
        form.sort,
        Object.entries(SORTS).map(([sort, { words }]) => [sort, words]),
        (sort) => set({ sort }),
      ),
    ),
    row(choiceField("For the departments", "", choices, toggle)),
    h(
      "div",
      { class: "row chips" },
      store.selected.map((name) =>
        button(`${name} ✕`, () => toggle(name), { "aria-label": `Leave out ${name}` }),
      ),
    ),
    row(
      takes === "side" && choiceField("Side", form.side, SIDES, (side) => set({ side })),
      takes === "length" &&
        numberField("Length", amount, (amount) => set({ amount }), { placeholder: "default" }),
      form.sort === "near" &&
        docks.length > 1 &&
        choiceField("To", form.dock, docks, (dock) => set({ dock })),
      takes === "distance" && numberField("Distance", amount, (amount) => set({ amount })),
      takes === "region" &&
        [...CORNER, ...SIZE].map((key) =>
          numberField(key[0].toUpperCase() + key.slice(1), form.region[key], (value) =>
            set({ region: { ...form.region, [key]: value } }),
          ),
        ),
    ),
    row(
      takes === "region" && button("Draw the region", drawRegion),
      button("Add the rule", () => isComplete() && edit(() => adding(form.region))),
    ),
  ];
}

/** The selected departments, and the dock that one is to be near. */
const named = () => [...store.selected, ...(form.sort === "near" && form.dock ? [form.dock] : [])];

/** Whether the form has what its sort of rule needs; if not, the page says what. */
function isComplete() {
  const { least, most, takes } = SORTS[form.sort];
  const number = named().length;
  if (number < least || number > most) {
    remark(
      `This rule needs ${most > least ? "at least " : ""}${least === 1 ? "one department" : "two departments"}.`,
      true,
    );
  } else if (takes === "distance" && form.amount === null)
    remark("This rule needs a distance.", true);
  else return true;
  return false;
}

/** @param {Box} region @returns {Edit} */
function adding(region) {
  const { sort, side, amount } = form;
  const departments = named();
  const label = "Add a rule";
  if (sort === "clearance")
    return {
      edit: "entry",
      label,
      list: "clearances",
      new: [departments[0], departments[1], amount ?? 0],
    };
  const { takes } = SORTS[sort];
  const value = takes === "region" ? region : takes === "side" ? side : amount;
  return {
    edit: "entry",
    label,
    list: "rules",
    new: {
      rule: sort,
      departments,
      ...(takes && value !== null && value !== "" ? { [takes]: value } : {}),
    },
  };
}
