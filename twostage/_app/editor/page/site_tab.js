// The tab with the floor and the aisle width, and the zones, docks and lifts.

import { changing, deleteSelection, rename } from "./commands.js";
import {
  button,
  choiceField,
  heading,
  hint,
  levelOptions,
  numberField,
  row,
  textField,
} from "./controls.js";
import { h } from "./dom.js";
import { FIXTURE_LISTS } from "./plan.js";
import { act, edit, fixtureAt, select, store } from "./store.js";
import { ZONE_TYPES, fixtureName, length } from "./words.js";

const TITLES = { blocked: "Zones", points: "Docks", lifts: "Lifts" };

/** @returns {Child} */
export function siteTab() {
  const fixture = fixtureAt(store.fixture);
  if (fixture && store.fixture) return fields(store.fixture, fixture);
  const { name, floor, aisle_width, levels = 1, unit } = store.state.problem;
  /** @param {string} what @param {Record<string, unknown>} changes */
  const set = (what, changes) => edit(() => ({ edit: "site", label: `Change ${what}`, changes }));
  /** @param {Partial<Problem["floor"]>} side */
  const resize = (side) =>
    edit(() => ({
      edit: "site",
      label: "Resize the floor",
      changes: { floor: { ...store.state.problem.floor, ...side } },
    }));
  return [
    row(textField("Name of the plant", name, (name) => set("the name", { name }))),
    row(
      numberField("Floor width", floor.width, (width) => resize({ width })),
      numberField("Floor height", floor.height, (height) => resize({ height })),
      numberField(
        "Aisle width",
        aisle_width,
        (aisle_width) => set("the aisle width", { aisle_width }),
        { placeholder: "no aisles" },
      ),
      numberField("Levels", levels, (levels) => set("the levels", { levels })),
    ),
    hint(unit ? `Lengths are in ${unit}.` : "Lengths have no unit."),
    [...FIXTURE_LISTS].reverse().map(list),
    h("h3", {}, "The input files"),
    hint("They are never changed. Save writes your edits into a workbook of their own."),
    row(button("Start over from the files", () => act("reset"))),
  ];
}

/** @param {FixtureList} name */
function list(name) {
  const entries = (store.state.problem[name] ?? []).map((fixture, index) => {
    const place = h("span", { class: "faint" }, `${length(fixture.x)}, ${length(fixture.y)}`);
    return h(
      "li",
      {},
      button([h("span", {}, fixtureName(name, fixture)), place], () =>
        select([], { list: name, index }),
      ),
    );
  });
  return entries.length > 0 && [h("h3", {}, TITLES[name]), h("ul", { class: "choices" }, entries)];
}

/** @param {FixtureId} id @param {Fixture} fixture */
function fields(id, fixture) {
  const { levels = 1 } = store.state.problem;
  const isZone = id.list === "blocked";
  /** @param {Partial<Fixture>} changes */
  const change = (changes) =>
    edit(() => changing("Change", id.list, fixtureAt(id) ?? fixture, changes));
  /** @type {[string, string][]} */
  const everywhere = isZone ? [["", "Every level"]] : [];
  return [
    heading(fixtureName(id.list, fixture), () => select([])),
    row(
      textField("Name", fixture.name ?? "", (name) =>
        isZone ? change({ name: name || undefined }) : rename(fixture.name ?? "", name),
      ),
    ),
    row(
      numberField("X", fixture.x, (x) => change({ x })),
      numberField("Y", fixture.y, (y) => change({ y })),
      isZone && numberField("Width", fixture.width, (width) => change({ width })),
      isZone && numberField("Height", fixture.height, (height) => change({ height })),
      id.list === "lifts" &&
        numberField("Distance a level", fixture.distance, (distance) => change({ distance })),
    ),
    row(
      isZone &&
        choiceField("Type", fixture.type ?? "", Object.entries(ZONE_TYPES), (type) =>
          change({ type: type || undefined }),
        ),
      levels > 1 &&
        id.list !== "lifts" &&
        choiceField(
          "Level",
          String(fixture.level ?? (isZone ? "" : 0)),
          [...everywhere, ...levelOptions(levels)],
          (level) => change({ level: level ? Number(level) : undefined }),
        ),
    ),
    row(button("Delete", deleteSelection)),
  ];
}
