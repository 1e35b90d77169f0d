// The tab with the table of flows, which takes new ones singly or pasted from a spreadsheet.

import {
  button,
  choiceField,
  hint,
  nameOptions,
  numberField,
  numberInput,
  row,
  tickField,
} from "./controls.js";
import { h } from "./dom.js";
import { DECIMAL } from "./numbers.js";
import { edit, remark, select, store } from "./store.js";
import { count, subject } from "./words.js";

const pasted = { text: "", replace: false };

/** @param {string} source @param {string} target @param {number} weight */
function setFlow(source, target, weight) {
  const label = `${weight ? "Set" : "Drop"} the flow from ${source} to ${target}`;
  return edit(() => ({ edit: "flow", label, source, target, weight }));
}

/** @returns {Child} */
export function flowsTab() {
  const { flows, forecasts, forecast } = store.state;
  const disabled = forecasts.length > 0 && forecast === null;
  const { selected } = store;
  return [
    forecasts.length > 0 &&
      hint(
        disabled
          ? "These are the forecasts' weighted mean. To change one, choose it above the plan."
          : `These are the flows of ${forecast}.`,
      ),
    !disabled && [newFlow(), pasteForm()],
    h(
      "div",
      { class: "heading", key: "count" },
      hint(
        count(flows.count, "flow"),
        selected.length > 0 && ` of ${subject(selected)}`,
        flows.rows.length < flows.count &&
          `. The last ${flows.rows.length} are shown: select a department for its own.`,
      ),
      selected.length > 0 && button("‹ All", () => select([]), { class: "plain" }),
    ),
    h(
      "table",
      { id: "flows", key: "flows" },
      flows.rows.map(([source, target, weight]) => {
        const words = `flow from ${source} to ${target}`;
        const change = (/** @type {number} */ amount) => setFlow(source, target, amount);
        return h(
          "tr",
          { key: JSON.stringify([source, target]) },
          h("td", {}, `${source} → ${target}`),
          h("td", {}, numberInput(`The ${words}`, weight, change, { disabled })),
          h(
            "td",
            {},
            button("Drop", () => change(0), {
              class: "plain",
              "aria-label": `Drop the ${words}`,
              disabled,
            }),
          ),
        );
      }),
    ),
  ];
}

function newFlow() {
  const { departments, points = [] } = store.state.problem;
  const names = [...departments, ...points].map(({ name }) => name ?? "");
  const [source, target] = [store.newFlow.source, store.newFlow.target].map((name) =>
    names.includes(name) ? name : "",
  );
  /** @param {Partial<typeof store.newFlow>} ends */
  const set = (ends) => (Object.assign(store.newFlow, ends), store.render());
  const add = async (/** @type {number | null} */ weight) => {
    if (!source || !target) return remark("Choose From and To first.", true);
    if (await setFlow(source, target, weight ?? 0)) set({ target: "" });
  };
  const options = nameOptions(["", ...names]);
  const present = store.state.flows.rows.find(([a, b]) => a === source && b === target);
  return row(
    choiceField("From", source, options, (source) => set({ source })),
    choiceField("To", target, options, (target) => set({ target })),
    numberField("Amount", present?.[2], add, { placeholder: "new" }),
  );
}

function pasteForm() {
  const oninput = (/** @type {{ target: HTMLTextAreaElement }} */ { target }) => {
    pasted.text = target.value;
    store.render();
  };
  const read = async () => {
    const decimal = DECIMAL === "," ? "comma" : "point";
    if (await edit(() => ({ edit: "paste", label: "Paste flows", ...pasted, decimal })))
      pasted.text = "";
    store.render();
  };
  return h(
    "div",
    {},
    h("textarea", {
      "aria-label": "Cells from a spreadsheet",
      placeholder: "Or paste cells from a spreadsheet: From, To and Flow, or a from-to chart",
      rows: pasted.text ? 5 : 2,
      wrap: pasted.text ? "off" : "soft",
      value: pasted.text,
      oninput,
    }),
    pasted.text &&
      row(
        button("Read the flows", read),
        tickField("Drop all others", pasted.replace, (replace) => (pasted.replace = replace)),
      ),
  );
}
