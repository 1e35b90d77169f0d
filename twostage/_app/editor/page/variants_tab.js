// The tab in which plans are kept under names.

import { compare } from "./compare.js";
import { button, hint, row } from "./controls.js";
import { h } from "./dom.js";
import { act, store } from "./store.js";

/** @returns {Child} */
export function variantsTab() {
  const { variants } = store.state;
  let number = variants.length + 1;
  while (variants.some(({ name }) => name === `Variant ${number}`)) number += 1;
  const placeholder = `Variant ${number}`;
  const onsubmit = (/** @type {SubmitEvent & { target: HTMLFormElement }} */ event) => {
    event.preventDefault();
    act("keep", { name: String(new FormData(event.target).get("variant")).trim() || placeholder });
    event.target.reset();
  };
  const entries = variants.map(({ name, current }) =>
    h(
      "li",
      {},
      button(
        [h("span", {}, name), h("span", { class: "faint" }, current && "● open")],
        () => act("open", { name }),
        { title: "Open it" },
      ),
      button("Baseline", () => act("baseline", { name }), {
        class: "plain",
        "aria-label": `Measure the saving against ${name}`,
        title: "Measure the saving against it",
      }),
      button("Delete", () => act("forget", { name }), {
        class: "plain",
        "aria-label": `Delete ${name}`,
      }),
    ),
  );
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
      h("button", { type: "submit" }, "Keep"),
    ),
    h("ul", { class: "choices", id: "variants" }, entries),
    variants.length
      ? row(button("Compare side by side", compare))
      : hint("A variant holds the plan with its pins, zones, areas and rules."),
  ];
}
