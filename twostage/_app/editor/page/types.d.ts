// What the server sends (view.py, workspace.py), and what the page's modules pass to each other.

type Corner = [number, number];
/** With its lower left corner, in the problem's units. */
type Box = { x: number; y: number; width: number; height: number };
type Placement = Box & { name: string; level?: number; turn?: number; mirrored?: boolean };
type Department = Partial<Placement> & {
  name: string;
  area?: number;
  max_aspect?: number;
  min_side?: number;
  rotate?: boolean;
  mirror?: boolean;
  group?: string;
  move_cost?: number;
  doors?: Door[];
  service_space?: number | Record<string, number>;
};
type Door = { x: number; y: number; use?: string };
type Rule = {
  rule: string;
  departments: string[];
  name?: string;
  side?: string;
  length?: number;
  distance?: number;
  region?: Box;
};
type Clearance = [string, string, number];

/** A zone, or without a size a dock or a lift. */
type Fixture = Partial<Placement> & { x: number; y: number; type?: string; distance?: number };
type FixtureList = "blocked" | "points" | "lifts";
type FixtureId = { list: FixtureList; index: number };

type Problem = Partial<Record<FixtureList, Fixture[]>> & {
  name: string;
  floor: { width: number; height: number };
  departments: Department[];
  aisle_width?: number;
  levels?: number;
  unit?: string;
  clearances?: Clearance[];
  rules?: Rule[];
};

type Style = {
  fill: string | null;
  stroke: string;
  width: number;
  order: number;
  hatch: string;
  dashes: string;
  marker: string;
};
type Shape = { tag: string; name?: string } & (
  | { form: "department"; fill: string }
  | { form: "region"; fill: string; boxes: Box[] }
  | { form: "marker"; fill: string; at: Corner; side: Corner }
  | { form: "label"; boxes: Box[] }
  | { form: "line"; lines: Corner[][]; width: number; opacity: number }
);
type Trip = {
  source: string;
  target: string;
  weight: number;
  distance: number;
  route: Corner[][] | null;
};
type View = {
  layout: Placement[];
  cost: number | null;
  /** For a plan without a cost, since so many trips have no route. */
  estimate: { cost: number; trips: number } | null;
  /** Each with its title, its value and a remark. */
  measures?: [string, string, string][];
  /** The note says what is wrong with it now. */
  baseline?: { name: string; cost: number | null; note: string } | null;
  /** What is wrong with the problem itself. */
  faults: string[];
  violationCount: number;
  violations: { text: string; rule: string; names: string[] }[];
  shapes: Shape[];
  /** Where each level's lower left corner lies in the drawing. */
  origins: Corner[];
  key: { caption: string; tag: string; fill: string }[];
  selectedCost: number;
  trips: Trip[];
};
type Variant = { name: string; floor: Problem["floor"]; view: View; differences: string[] };

type Progress = {
  revision: number;
  changedFiles: string[];
  /** When another editor left some. */
  otherWork: string | null;
  task: { name: string; elapsed: number; seconds: number; notice: string } | null;
};
type State = Progress & {
  message: string;
  failed: boolean;
  writingError: string;
  undo: string | null;
  redo: string | null;
  saved: string | null;
  problem: Problem;
  pins: string[];
  variants: { name: string; current: boolean; baseline: boolean; otherFlows: boolean }[];
  givenBaseline: string | null;
  flows: { rows: [string, string, number][]; count: number };
  forecasts: string[];
  forecast: string | null;
  /** The user's drawing as an SVG path, and where each level lies in it. */
  underlay: { path: string; origins: Corner[] } | "";
  seconds: number;
  styles: Record<string, Style>;
  view: View;
};

/** One of edits.py. The label names it for undo. */
type Edit = { label: string; continues?: boolean } & (
  | { edit: "place"; placements: Placement[] }
  | { edit: "pin"; names: string[]; pinned: boolean }
  | { edit: "release" | "fix" | "duplicate"; name: string }
  | { edit: "department"; name: string; changes: Record<string, unknown> }
  | { edit: "add"; box: Box; level: number }
  | { edit: "delete"; names: string[] }
  | { edit: "rename"; name: string; to: string }
  | { edit: "gate"; box: Box; level: number; width: number; reach: number }
  | { edit: "flow"; source: string; target: string; weight: number }
  | { edit: "paste"; text: string; replace: boolean; decimal: string }
  | { edit: "forecast"; name: string | null }
  | { edit: "resize"; name: string; area?: number; width?: number; height?: number }
  | { edit: "site"; changes: Record<string, unknown> }
  | { edit: "entry"; list: FixtureList; old?: Fixture; new?: Fixture }
  | { edit: "entry"; list: "rules" | "clearances"; old?: Rule | Clearance; new?: Rule | Clearance }
);

/** A place for an edge on an axis. It lies `gap` beyond the box that it comes `from`. */
type Stop = { axis: 0 | 1; at: number; gap: number; from: Box };
/** What a drag on the floor draws. */
type Tool = {
  title: string;
  words: string;
  form: "box" | "line" | "point" | "cut" | "link";
  edit?: (box: Box, level: number) => Edit;
};

/** The description of an element; see dom.js. */
type Tree = { tag: string; attributes: Record<string, unknown>; children: (Tree | string)[] };
type Child = Tree | string | null | undefined | false | Child[];
