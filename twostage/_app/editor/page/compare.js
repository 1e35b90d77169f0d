// The present plan and the variants, side by side.

import { Camera, floors } from "./camera.js";
import { button } from "./controls.js";
import { byId, h, show } from "./dom.js";
import { CORNER, SIZE, around } from "./geometry.js";
import { layers } from "./picture.js";
import { act, call, remark, store } from "./store.js";
import { change, count, figure } from "./words.js";

const MARGIN = 26;
const TEXT_PIXELS = 210; // the dialog's heading, and the lines around a picture

const dialog = /** @type {HTMLDialogElement} */ (byId("comparison"));

export async function compare() {
  if (!store.state.variants.length) {
    store.tab = "Variants";
    return remark("Keep a variant first.", true);
  }
  /** @type {Variant[]} */
  const [present, ...variants] = await call("compare");
  const open = store.state.variants.find((variant) => variant.current)?.name;
  const first = variants.find(({ name }) => name === open) ?? present;
  const all = [first, ...variants.filter((variant) => variant !== first)];
  const columns = all.length === 2 || all.length === 4 ? 2 : 3;
  const costs = all.flatMap(({ view }) =>
    view.cost === null || view.violationCount ? [] : [view.cost],
  );
  dialog.showModal();
  const cards = byId("cards");
  cards.style.setProperty("--columns", String(columns));
  const width = cards.clientWidth / columns - 2 * MARGIN;
  show(
    cards,
    all.map((variant) => card(variant, first, Math.min(...costs), width)),
  );
}

/** @param {Variant} variant @param {Variant} first @param {number} least The lowest legal cost. @param {number} width */
function card(variant, first, least, width) {
  const { name, view } = variant;
  const moved = new Set(view.layout.filter((at) => hasMoved(at, first)).map((at) => at.name));
  const extent = around(floors(variant, view));
  const height = Math.min(
    (width * extent.height) / extent.width + MARGIN,
    innerHeight - TEXT_PIXELS,
  );
  const camera = new Camera().fit([extent], width, height, MARGIN);
  const parts = layers(
    view,
    view.layout,
    camera,
    (at) => ({
      class: moved.has(at.name) && "moved",
    }),
    variant.floor,
  );
  const legality = view.violationCount
    ? `✕ ${count(view.violationCount, "violation")}`
    : view.cost === least
      ? "✓ Legal, and the cheapest"
      : "✓ Legal";
  const against =
    view.cost !== null &&
    first.view.cost !== null &&
    variant !== first &&
    change(view.cost, first.view.cost);
  return h(
    "figure",
    {},
    h(
      "figcaption",
      { class: "heading" },
      h("h3", {}, name || "This plan"),
      variant === first
        ? h("span", { class: "faint" }, "open now")
        : button("Open", () => (dialog.close(), act("open", { name })), {
            "aria-label": `Open ${name}`,
          }),
    ),
    h(
      "svg",
      {
        class: "picture",
        viewBox: `0 0 ${width} ${height}`,
        role: "img",
        "aria-label": name || "This plan",
      },
      Object.values(parts),
    ),
    h(
      "p",
      {},
      h("strong", {}, view.cost === null ? "No cost" : figure(view.cost)),
      " ",
      against,
      " ",
      h("span", { class: view.violationCount ? "bad" : "good" }, legality),
    ),
    h("p", { class: "faint" }, variant !== first && differences(variant.differences, moved.size)),
  );
}

/** @param {Placement} at @param {Variant} first */
function hasMoved(at, first) {
  const there = first.view.layout.find(({ name }) => name === at.name);
  const slack = 1e-4 * first.floor.width;
  return (
    !there ||
    at.level !== there.level ||
    at.turn !== there.turn ||
    at.mirrored !== there.mirrored ||
    [...CORNER, ...SIZE].some((key) => Math.abs(at[key] - there[key]) > slack)
  );
}

/** @param {string[]} others @param {number} moved */
function differences(others, moved) {
  const places = moved ? `${count(moved, "department")} elsewhere (dashed)` : "The same places";
  return [places, ...others].join("; ") + ".";
}
