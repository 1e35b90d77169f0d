// The page's state, and its talk with the server, which holds the work.

const BUSY_POLL_MS = 100;
const IDLE_POLL_MS = 1500;

class Refusal extends Error {}

/**
 * @param {string} path @param {object} values
 * @returns {Promise<any>}
 */
export async function call(path, values = {}) {
  const response = await fetch(path, { method: "POST", body: JSON.stringify(values) });
  if (response.status === 400) throw new Refusal((await response.json()).error);
  if (response.status === 403) throw new Error("another editor has this port now");
  if (!response.ok) throw new Refusal(`the server answered: ${await response.text()}`);
  return response.json();
}

export const store = {
  /** @type {State} */
  state: await call("state"),
  /** The selected departments. @type {string[]} */
  selected: [],
  /** The selected zone, dock or lift. @type {FixtureId | null} */
  fixture: null,
  /** An edit that a gesture shows, and that is not yet made. @type {Edit | null} */
  pending: null,
  /** The server's latest view of a pending edit. @type {View | null} */
  previewed: null,
  /** What the gesture has snapped to, in the drawing's coordinates. @type {Stop[]} */
  stops: [],
  /** The rectangle being drawn, in the drawing's coordinates. @type {Box | null} */
  band: null,
  /** The flow being drawn, likewise. @type {Corner[] | null} */
  link: null,
  /** @type {Tool | null} */
  tool: null,
  /** The cost before the last action. @type {number | null} */
  costBefore: null,
  /** Words of the page's own, which hide the server's message. */
  remark: { text: "", refusal: false },
  /** The action that the server is at. */
  awaited: "",
  connected: true,
  tab: "Departments",
  /** The ends of the flow that is about to be added. */
  newFlow: { source: "", target: "" },
  /** Whether the user's own drawing is shown. */
  underlay: true,
  /** Draws the page; main.js sets it. */
  render: () => {},
};

export const view = () => store.previewed ?? store.state.view;

/** The layout under the pointer, which is ahead of the server's. */
export function layout() {
  const pending = store.pending?.edit === "place" ? store.pending.placements : [];
  const moved = new Map(pending.map((at) => [at.name, at]));
  return store.state.view.layout.map((at) => moved.get(at.name) ?? at);
}

/** @type {WeakMap<Problem, Map<string, Department>>} */
const byName = new WeakMap();

/** @param {string} name @returns {Department} */
export function department(name) {
  const { problem } = store.state;
  if (!byName.has(problem))
    byName.set(problem, new Map(problem.departments.map((d) => [d.name, d])));
  return byName.get(problem)?.get(name) ?? { name };
}

export const selectedPlacements = () => layout().filter((p) => store.selected.includes(p.name));

/** @param {FixtureId | null} id */
export const fixtureAt = (id) => (id ? store.state.problem[id.list]?.[id.index] : undefined);

/** Why a department cannot be moved, if it cannot. @param {string} name */
export function hold(name) {
  if (department(name).x !== undefined) return "fixed";
  return store.state.pins.includes(name) ? "pinned" : "";
}

/** @param {string} text */
export function remark(text, refusal = false) {
  store.remark = { text, refusal };
  store.render();
}

/** @param {string[]} names @param {FixtureId | null} fixture */
export function select(names, fixture = null) {
  const same = JSON.stringify(names) === JSON.stringify(store.selected);
  Object.assign(store, { selected: names, fixture });
  if (fixture) store.tab = "Site";
  else if (names.length && !["Rules", "Flows"].includes(store.tab)) store.tab = "Departments";
  store.render();
  if (!same) inTurn(() => refresh(true));
}

/** Add a department to the selection, or take it out. @param {string} name */
export function toggle(name) {
  const others = store.selected.filter((other) => other !== name);
  select(others.length < store.selected.length ? others : [...others, name]);
}

let queue = Promise.resolve(true);

/**
 * Requests go one after another, so each starts from the answer to the last.
 * @param {() => Promise<boolean | void>} request @returns {Promise<boolean>} Whether it was carried out.
 */
function inTurn(request) {
  queue = queue.then(async () => {
    let done = false;
    try {
      done = (await request()) !== false;
      store.connected = true;
    } catch (error) {
      if (error instanceof Refusal) {
        store.remark = {
          text: error.message[0].toUpperCase() + error.message.slice(1) + ".",
          refusal: true,
        };
      } else store.connected = false;
    }
    store.render();
    return done;
  });
  return queue;
}

/** @param {boolean} whole Whether to ask for the state even if it has not changed. */
async function refresh(whole) {
  const revision = whole ? null : store.state.revision;
  const answer = await call("state", { revision, selected: store.selected });
  if (store.state.task && !answer.task && !store.remark.refusal) store.remark.text = "";
  take({ ...store.state, ...answer });
}

/** What no longer exists is no longer selected; what was renamed still is. @param {State} state */
function take(state) {
  const [old, now] = [store.state, state].map(({ problem }) =>
    problem.departments.map(({ name }) => name),
  );
  const asked = store.selected.join();
  const differing = now.filter((name, k) => name !== old[k]);
  if (old.length === now.length && differing.length === 1 && !old.includes(differing[0]))
    store.selected = store.selected.map((name) => now[old.indexOf(name)]);
  const selected = store.selected.filter((name) => now.includes(name));
  const changed = selected.join() !== asked;
  Object.assign(store, { state, selected });
  if (!fixtureAt(store.fixture)) store.fixture = null;
  if (changed) inTurn(() => refresh(true));
}

/** @param {string} action @param {object} values */
async function send(action, values) {
  const before = store.state.view.cost;
  Object.assign(store, { remark: { text: "", refusal: false }, awaited: action });
  store.render();
  try {
    take(await call("act", { action, selected: store.selected, ...values }));
  } finally {
    store.awaited = "";
  }
  if (action !== "stop") store.costBefore = before;
  schedule();
}

/** One of the actions of workspace.py. @param {string} action @param {object} values */
export const act = (action, values = {}) => inTurn(() => send(action, values));

/**
 * Make an edit. It is built when its turn comes, so that quick keys add up.
 * @param {() => Edit | null} build
 */
export function edit(build) {
  return inTurn(async () => {
    const values = build();
    if (!values) return false;
    await send("edit", values);
  });
}

let previewing = false;

/** Show an edit with its cost. One request is under way at a time, for the latest. @param {Edit | null} pending */
export async function preview(pending) {
  store.pending = pending;
  if (!pending) Object.assign(store, { previewed: null, stops: [], band: null, link: null });
  store.render();
  if (previewing) return;
  previewing = true;
  for (let sent = null; store.pending && store.pending !== sent;) {
    sent = store.pending;
    try {
      const answer = await call("preview", { ...sent, selected: store.selected });
      if (store.pending) store.previewed = answer;
      if (store.remark.refusal) store.remark = { text: "", refusal: false };
    } catch (error) {
      store.previewed = null;
      if (error instanceof Refusal)
        store.remark = { text: `Not here: ${error.message}.`, refusal: true };
    }
    store.render();
  }
  previewing = false;
}

/** Make the pending edit. It stays in view until the server has answered. */
export async function commit() {
  const pending = store.pending;
  store.stops = [];
  await edit(() => pending);
  if (store.pending === pending) await preview(null);
}

let timer = 0;

/** Ask for news: often while a task runs, and else to notice another tab or a stopped server. */
export function schedule() {
  clearTimeout(timer);
  const poll = () => inTurn(() => refresh(false)).then(schedule);
  timer = setTimeout(poll, store.state.task && store.connected ? BUSY_POLL_MS : IDLE_POLL_MS);
}
