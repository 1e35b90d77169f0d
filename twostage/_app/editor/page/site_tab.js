// The tab with the aisle width, and the zones, docks and lifts.

import { changing, deleteZone } from "./commands.js";
import { button, choiceField, hint, levelOptions, numberField, row } from "./controls.js";
import { h } from "./dom.js";
import { FIXTURE_LISTS } from "./plan.js";
import { act, edit, fixtureAt, select, store } from "./store.js";
import { ZONE_TYPES, fixtureName, length } from "./words.js";

const TITLES = { blocked: "Zones", points: "Docks", lifts: "Lifts" };

/** @returns {Child} */
export function siteTab() {
  const fixture = fixtureAt(store.fixture);
  if (fixture && store.fixture) return fields(store.fixture, fixture);
  const { floor, aisle_width } = store.state.problem;

  const setWidth = (/** @type {number} */ width) =>
    edit(() => ({ edit: "aisle_width", label: "Change the aisle width", width: width || null }));
  return [
    row(numberField("Aisle width", aisle_width, setWidth, { placeholder: "no aisles", min: 0 })),
    hint(`The floor is ${length(floor.width)} × ${length(floor.height)}.`),
    [...FIXTURE_LISTS].reverse().map(list),
    h("h3", {}, "The input files"),
    hint("They are never changed. Your edits go into the saved result."),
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
    h(
      "div",
      { class: "heading" },
      h("h2", {}, fixtureName(id.list, fixture)),
      button("‹ All", () => select([]), { class: "plain" }),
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
    isZone && row(button("Delete", deleteZone)),
  ];
}
