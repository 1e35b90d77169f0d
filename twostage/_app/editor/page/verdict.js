// The cost, the saving and the violations, as the checker gave them.

import { button } from "./controls.js";
import { byId, h, show } from "./dom.js";
import { reveal } from "./plan.js";
import { act, layout, select, store, view } from "./store.js";
import { change, count, figure, percent } from "./words.js";

export function renderVerdict() {
  const { cost, estimate, baseline, violationCount, violations, faults } = view();
  const before = store.pending ? store.state.view.cost : store.costBefore;
  const planned = view().layout.length > 0;
  const wrong = violationCount + faults.length;
  const changed = cost !== null && before !== null && cost !== before;
  const lost =
    estimate && `${count(estimate.trips, "trip")} ${estimate.trips > 1 ? "have" : "has"} no route`;
  const guess = estimate ? `≈ ${figure(Number(estimate.cost.toPrecision(4)))}` : "–";
  show(byId("cost"), cost === null ? guess : figure(cost));
  show(byId("change"), changed ? change(cost, before) : lost);
  byId("change").className = !changed ? "faint" : cost < before ? "good" : "bad";
  renderSaving(cost ?? estimate?.cost ?? null, baseline);
  byId("verdict").className = !planned ? "faint" : wrong ? "bad" : "good";
  show(
    byId("verdict"),
    !planned ? "No plan yet" : wrong ? `✕ Not legal: ${count(wrong, "violation")}` : "✓ Legal",
  );
  show(
    byId("measures"),
    (view().measures ?? store.state.view.measures ?? []).map(([name, value, title]) => [
      h("dt", { title }, name),
      h("dd", { title }, value),
    ]),
  );
  byId("measures").classList.toggle("outdated", !view().measures);
  byId("figures").classList.toggle("provisional", wrong > 0);
  const unlisted = violationCount - violations.length;
  show(
    byId("violations"),
    planned &&
      faults.map((text) => h("li", { class: "bad" }, `In the plant: ${shortNumbers(text)}`)),
    violations.map(({ text, names }) =>
      h("li", {}, h("button", { type: "button", onclick: () => point(names) }, shortNumbers(text))),
    ),
    unlisted > 0 && h("li", {}, `and ${unlisted} more`),
  );
}

/** @param {number | null} cost @param {View["baseline"]} baseline */
function renderSaving(cost, baseline) {
  const old = baseline?.cost;
  const saving = cost !== null && old ? 1 - cost / old : null;
  const worse = saving !== null && saving < -1e-7;
  show(byId("saving-title"), worse ? "Worse by" : "Saving");
  show(
    byId("saving"),
    saving !== null && view().estimate && "≈ ",
    saving === null ? "–" : percent(Math.abs(saving)),
  );
  show(byId("against"), baseline && `against ${baseline.name}`);
  show(
    byId("stale"),
    baseline?.note && `⚠ The baseline, ${baseline.name}, ${shortNumbers(baseline.note)}. `,
    baseline?.note.startsWith("lacks") &&
      button("Make room in it", () => act("leastChange"), {
        class: "plain",
        title: "Place what is new in the baseline, with the fewest other moves",
      }),
  );
  byId("against").title = old ? `${baseline.name} costs ${figure(old)}` : "";
}

/** The checker's lengths to three decimals, outside the quoted names. @param {string} text */
function shortNumbers(text) {
  return text.replace(/'[^']*'|"[^"]*"|\d+\.\d{4,}(?![\de])/g, (found) =>
    Number(found) >= 0.01 ? String(Number(Number(found).toFixed(3))) : found,
  );
}

/** Select the departments of a violation. @param {string[]} names */
function point(names) {
  const placements = layout().filter((at) => names.includes(at.name));
  select(placements.map((at) => at.name));
  if (placements.length) reveal(placements[0]);
}
