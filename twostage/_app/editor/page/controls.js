// Buttons and fields.

import { h } from "./dom.js";
import { fieldText, parsed } from "./numbers.js";
import { remark } from "./store.js";

/** @typedef {{ target: HTMLInputElement }} FieldEvent */

/**
 * The second click of a double-click does nothing, unless the button is `repeatable`: by then it
 * may be another row's button, or Stop.
 * @param {Child} text @param {() => unknown} action @param {Tree["attributes"]} attributes
 */
export function button(text, action, { repeatable, ...attributes } = {}) {
  const onclick = (/** @type {MouseEvent} */ event) => {
    if (repeatable || event.detail < 2) action();
  };
  return h("button", { type: "button", onclick, ...attributes }, text);
}

/**
 * What is typed counts at Enter or on leaving the field. The field shows `value` again until the
 * change is made, since it may be refused.
 * @param {string} value @param {(text: string) => unknown} change @param {Tree["attributes"]} attributes
 */
function input(value, change, attributes) {
  const onchange = (/** @type {FieldEvent} */ { target }) => {
    const typed = target.value;
    target.value = value;
    if (typed !== value) change(typed.trim());
  };
  const common = { type: "text", autocomplete: "off", spellcheck: "false" };
  return h("input", { ...common, value, "data-value": value, onchange, ...attributes });
}

/**
 * A field with a placeholder may be emptied, which gives null.
 * @param {string} label @param {number | null | undefined} value
 * @param {(value: any) => unknown} change @param {Tree["attributes"]} attributes
 */
export function numberInput(label, value, change, attributes = {}) {
  const typed = (/** @type {string} */ text) => {
    if (!text && attributes.placeholder) return change(null);
    const number = text ? parsed(text) : "it needs a number";
    if (typeof number === "string") remark(`${label} is as it was: ${number}.`, true);
    else change(number);
  };
  const text = typeof value === "number" ? fieldText(value) : "";
  return input(text, typed, { inputmode: "decimal", "aria-label": label, ...attributes });
}

/** @param {string} label @param {Tree} control */
const labelled = (label, control, wide = false) =>
  h("label", { key: label, class: wide && "wide" }, h("span", {}, label), control);

/** @type {typeof numberInput} */
export const numberField = (label, ...rest) => labelled(label, numberInput(label, ...rest));

/** @param {string} label @param {string} value @param {(text: string) => unknown} change @param {Tree["attributes"]} attributes */
export const textField = (label, value, change, attributes = {}) =>
  labelled(label, input(value, change, { maxlength: 200, ...attributes }), true);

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
  return labelled(label, h("select", { value, onchange, "aria-label": label }, choices), true);
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => unknown} change */
export function tickField(label, checked, change) {
  const onchange = (/** @type {FieldEvent} */ { target }) => void change(target.checked);
  return h(
    "label",
    { key: label, class: "tick" },
    h("input", { type: "checkbox", checked, onchange }),
    label,
  );
}

/** @param {number} levels @returns {[string, string][]} */
export const levelOptions = (levels) =>
  Array.from({ length: levels }, (_, n) => [String(n), `Level ${n}`]);

/** @param {string[]} names @returns {[string, string][]} */
export const nameOptions = (names) => names.map((name) => [name, name]);

/** @param {...Child} children */
export const row = (...children) => h("div", { class: "row" }, children);

/** @param {...Child} children */
export const hint = (...children) => h("p", { class: "faint" }, children);

/** A title, and the way back to the tab's list. @param {string} title @param {() => unknown} back */
export const heading = (title, back) =>
  h("div", { class: "heading" }, h("h2", {}, title), button("‹ All", back, { class: "plain" }));
