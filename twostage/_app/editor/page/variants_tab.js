// The tab in which plans are kept under names, and the baseline is chosen.

import { compare } from "./compare.js";
import { button, hint, row } from "./controls.js";
import { h } from "./dom.js";
import { act, store, view } from "./store.js";

/** @returns {Child} */
export function variantsTab() {
  const { variants, givenBaseline } = store.state;
  const { baseline } = view();
  let number = variants.length + 1;
  while (variants.some(({ name }) => name === `Variant ${number}`)) number += 1;
  const placeholder = `Variant ${number}`;
  const onsubmit = (/** @type {SubmitEvent & { target: HTMLFormElement }} */ event) => {
    event.preventDefault();
    act("keep", { name: String(new FormData(event.target).get("variant")).trim() || placeholder });
    event.target.reset();
  };
  const once = (/** @type {MouseEvent} */ event) =>
    void (event.detail > 1 && event.preventDefault());
  return [
    h(
      "form",
      { class: "row", onsubmit },
      h(
        "label",
        { class: "wide" },
        h("span", {}, "Keep this plan as"),
        h("input", {
          type: "text",
          name: "variant",
          placeholder,
          maxlength: 80,
          autocomplete: "off",
        }),
      ),
      h("button", { type: "submit", onclick: once }, "Keep"),
    ),
    h("ul", { class: "choices", id: "variants" }, variants.map(entry)),
    variants.length
      ? row(button("Compare side by side", compare))
      : hint(
          "A variant holds the plan with its pins, zones, areas and rules. All are scored on the present flows.",
        ),
    h("h3", {}, "The baseline"),
    hint(
      baseline
        ? `The saving is measured against ${baseline.name}${baseline.note && `, which ${baseline.note}`}.`
        : "There is none yet.",
    ),
    givenBaseline &&
      givenBaseline !== baseline?.name &&
      row(button(`Measure against ${givenBaseline} again`, () => act("givenBaseline"))),
  ];
}

/** @param {State["variants"][0]} variant */
function entry({ name, current, baseline, otherFlows }) {
  const marks = [current && "● open", baseline && "◆ baseline"].filter(Boolean).join(" ");
  /** @param {string} text @param {string} words @param {() => unknown} action */
  const plain = (text, words, action) =>
    button(text, action, { key: text, class: "plain", "aria-label": words, title: words });
  return h(
    "li",
    { key: name },
    button(
      [h("span", {}, name), h("span", { class: "faint" }, marks)],
      () => act("open", { name }),
      {
        title: "Open it, with the present flows",
      },
    ),
    otherFlows &&
      plain("Own flows", `Open ${name} with the flows that it was kept with`, () =>
        act("open", { name, ownFlows: true }),
      ),
    plain("Baseline", `Measure the saving against ${name}`, () => act("baseline", { name })),
    plain("Delete", `Delete ${name}`, () => act("forget", { name })),
  );
}
