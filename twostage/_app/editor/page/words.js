// Numbers and names for people.

/** A cost, to five digits or more. @param {number} value */
export function figure(value) {
  const digits =
    Math.abs(value) >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return value.toLocaleString("en-US", digits);
}

/** A length in a sentence. @param {number} value */
export function length(value) {
  return String(Number(Number(value.toFixed(6)).toPrecision(Math.abs(value) < 1000 ? 4 : 6)) + 0);
}

/** @param {number} share */
export function percent(share) {
  return `${(100 * share).toFixed(share < 1e-7 ? 0 : share < 0.01 ? 2 : 1)}%`;
}

/** How a cost compares with another, with an arrow. @param {number} cost @param {number} old */
export function change(cost, old) {
  if (Math.abs(cost - old) <= 1e-7 * old) return "no change";
  const share = old ? ` (${percent(Math.abs(cost / old - 1))})` : "";
  return `${cost < old ? "▼ −" : "▲ +"}${figure(Math.abs(cost - old))}${share}`;
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** One name, or how many there are. @param {string[]} names */
export function subject(names) {
  return names.length === 1 ? names[0] : count(names.length, "department");
}

/** @type {Record<string, string>} */
export const ZONE_TYPES = {
  "": "Blocked zone",
  aisle: "Existing aisle",
  outdoors: "Outdoors",
  column: "Column",
};

/** @param {FixtureList} list @param {Fixture} fixture */
export function fixtureName(list, fixture) {
  const sides = [fixture.width ?? 0, fixture.height ?? 0];
  if (!fixture.name && !fixture.type && Math.max(...sides) > 8 * Math.min(...sides)) return "Wall";
  return fixture.name ?? (list === "blocked" ? ZONE_TYPES[fixture.type ?? ""] : "");
}
