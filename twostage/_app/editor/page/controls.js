// Buttons and fields.

import { h } from "./dom.js";
import { length } from "./words.js";

/** @param {Child} text @param {() => unknown} action @param {Tree["attributes"]} attributes */
export function button(text, action, attributes = {}) {
  return h("button", { type: "button", onclick: () => void action(), ...attributes }, text);
}

/**
 * A number that counts at Enter or on leaving the field. An empty field gives NaN.
 * @param {string} label @param {number | undefined} value @param {(value: number) => unknown} change
 * @param {Tree["attributes"]} attributes
 */
export function numberField(label, value, change, attributes = {}) {
  const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) => {
    if (target.value !== "" || (attributes.placeholder && !target.validity.badInput))
      change(target.valueAsNumber);
  };
  const text = value === undefined ? "" : length(value);
  return h(
    "label",
    {},
    h("span", {}, label),
    h("input", { type: "number", step: "any", value: text, onchange, ...attributes }),
  );
}

/**
 * @param {string} label @param {string} value @param {[string, string][]} options Values and their words.
 * @param {(value: string) => unknown} change
 */
export function choiceField(label, value, options, change) {
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => {
    const chosen = target.value;
    target.value = value; // until the change is made, since it may be refused
    change(chosen);
  };
  const choices = options.map(([value, words]) => h("option", { value }, words));
  return h(
    "label",
    { class: "wide" },
    h("span", {}, label),
    h("select", { value, onchange, "aria-label": label }, choices),
  );
}

/** @param {number} levels @returns {[string, string][]} */
export const levelOptions = (levels) =>
  Array.from({ length: levels }, (_, n) => [String(n), `Level ${n}`]);

/** @param {...Child} children */
export const row = (...children) => h("div", { class: "row" }, children);

/** @param {...Child} children */
export const hint = (...children) => h("p", { class: "faint" }, children);
