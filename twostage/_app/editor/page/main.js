// Starts the page, and draws it after each change.

import { button } from "./controls.js";
import { departmentsTab } from "./departments_tab.js";
import { byId, h, show } from "./dom.js";
import { flowsTab } from "./flows_tab.js";
import { listenToKeyboard } from "./keyboard.js";
import { renderPlan, svg } from "./plan.js";
import { listenToPointer } from "./pointer.js";
import { rulesTab } from "./rules_tab.js";
import { siteTab } from "./site_tab.js";
import { renderKey, renderOffers, renderStatus } from "./status.js";
import { schedule, store } from "./store.js";
import { renderToolbar } from "./toolbar.js";
import { variantsTab } from "./variants_tab.js";
import { renderVerdict } from "./verdict.js";

/** @type {Record<string, () => Child>} */
const TABS = {
  Departments: departmentsTab,
  Flows: flowsTab,
  Site: siteTab,
  Rules: rulesTab,
  Variants: variantsTab,
};

function renderTabs() {
  const choose = (/** @type {string} */ tab) => {
    Object.assign(store, { tab, fixture: null }).render();
  };
  const tabs = Object.keys(TABS).map((tab) =>
    button(tab, () => choose(tab), { role: "tab", "aria-selected": String(tab === store.tab) }),
  );
  show(byId("tabs"), tabs);
  show(byId("tab-panel"), h("div", { id: `${store.tab}-tab` }, TABS[store.tab]()));
}

let due = false;

// Several changes in one event are drawn once.
store.render = () => {
  if (due) return;
  due = true;
  queueMicrotask(() => {
    due = false;
    renderToolbar();
    renderOffers();
    renderKey();
    renderStatus();
    renderVerdict();
    renderTabs();
    renderPlan();
  });
};

listenToPointer();
listenToKeyboard();
new ResizeObserver(store.render).observe(svg);
store.render();
schedule();
