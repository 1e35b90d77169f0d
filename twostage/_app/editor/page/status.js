// What stands above and below the plan: alarms, offers, the key and the status line.

import { button } from "./controls.js";
import { byId, h, show } from "./dom.js";
import { DASHES, MARKERS, paint } from "./picture.js";
import { act, store, view } from "./store.js";

const HINT =
  "Drag a department, or drop it on another to swap them. Double-click pins it. The wheel zooms.";
const EMPTY =
  "Draw the departments and the flows between them, then press Solve. The Site tab has the floor's size.";
const STOPPED =
  "The editor's server has stopped. Your work is kept: run the same command again, and open the address that it prints.";

export function renderOffers() {
  const { changedFiles, otherWork } = store.state;
  show(
    byId("offers"),
    changedFiles.length > 0 &&
      h(
        "p",
        { key: "files" },
        `${changedFiles.join(" and ")} changed on disk. Your arrangement, pins and edits stay, except for values that have changed there too.`,
        button("Load the changes", () => act("reload")),
      ),
    otherWork &&
      h(
        "p",
        { key: "work" },
        `Another editor left work on this problem at ${otherWork}.`,
        button("Open that work", () => act("otherWork", { open: true })),
        button("Set it aside", () => act("otherWork", { open: false })),
      ),
  );
}

export function renderKey() {
  const entries = store.state.view.key.map(({ caption, tag, fill }) => {
    const { stroke, marker, dashes } = store.state.styles[tag];
    const shape = store.state.view.shapes.find((other) => other.tag === tag);
    const sample =
      shape?.form === "line"
        ? { d: "M-10,0H10", stroke, "stroke-width": 3 }
        : shape?.form === "marker"
          ? { d: MARKERS[marker], fill }
          : { d: BOX, fill: paint(tag, fill), stroke, "stroke-dasharray": DASHES[dashes] };
    return keyEntry(sample, caption);
  });
  const overlaps = view().violations.some(({ rule }) => rule === "overlap" || rule === "zone");
  show(byId("key"), entries, overlaps && keyEntry({ d: BOX, class: "overlap" }, "overlap"));
}

const BOX = "M-9,-5h18v10h-18z";

/** @param {Tree["attributes"]} sample @param {string} caption */
const keyEntry = (sample, caption) =>
  h("span", {}, h("svg", { viewBox: "-11 -7 22 14" }, h("path", sample)), caption);

export function renderStatus() {
  const { task, message, failed, saved, writingError, problem } = store.state;
  const alarm = !store.connected
    ? STOPPED
    : writingError && `Your work is not being kept: ${writingError}.`;
  const doing =
    task && (task.notice || { Tidy: "Tidying…", Snap: "Snapping…" }[task.name] || "Solving…");
  const text = store.awaited === "save" ? "Saving…" : store.remark.text || doing || message;
  const refusal = store.remark.text ? store.remark.refusal : failed;
  show(byId("alarm"), alarm);
  byId("status").classList.toggle("refusal", refusal);
  show(
    byId("status"),
    refusal && "⚠ ",
    text || h("span", { class: "faint" }, problem.departments.length ? HINT : EMPTY),
  );
  show(
    byId("progress"),
    task &&
      h("progress", {
        "aria-label": task.name,
        ...(task.name === "Solve" && !task.notice && { max: task.seconds, value: task.elapsed }),
      }),
    !task &&
      saved &&
      h("a", { href: "report", target: "_blank", title: saved }, "Open the saved report"),
  );
}
