// Elements are described as trees, and `show` makes the page match them. It keeps the elements that
// are there, and with them the focus. Strings become text nodes, so a name is never read as markup.

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, Tree["attributes"]>} */
const shown = new WeakMap();

/**
 * Attributes that begin with "on" are handlers. Those that are false or null are left out.
 * @param {string} tag @param {Tree["attributes"]} attributes @param {...Child} children
 * @returns {Tree}
 */
export function h(tag, attributes = {}, ...children) {
  return { tag, attributes, children: flat(children) };
}

/** @param {Child[]} children @returns {(Tree | string)[]} */
function flat(children) {
  return children.flatMap((child) => (Array.isArray(child) ? flat(child) : child ? [child] : []));
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Give an element these children. One with a `key` keeps its element wherever it goes in the list;
 * the others keep theirs in order. If the focus is in one that goes, its neighbour gets it.
 * @param {Element} parent @param {...Child} children
 */
export function show(parent, ...children) {
  const nodes = [...parent.childNodes];
  const keyed = new Map(nodes.map((node) => [shown.get(node)?.key, node]));
  const unkeyed = nodes.filter((node) => shown.get(node)?.key === undefined);
  let next = 0;
  const wanted = flat(children).map((tree) => {
    const key = typeof tree === "string" ? undefined : tree.attributes.key;
    return updated(key === undefined ? unkeyed[next++] : keyed.get(key), tree, parent);
  });
  const kept = new Set(/** @type {Node[]} */ (wanted));
  const bereft = nodes.findIndex(
    (node) => !kept.has(node) && node.contains(document.activeElement),
  );
  for (const node of nodes) if (!kept.has(node)) node.remove();
  let place = parent.firstChild;
  for (const node of wanted) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
  if (bereft >= 0 && parent.matches("ul, table")) {
    const neighbour = wanted[Math.min(bereft, wanted.length - 1)];
    const buttons = neighbour instanceof Element ? [...neighbour.querySelectorAll("button")] : [];
    (buttons.at(-1) ?? byId("tab-panel")).focus();
  }
}

/** Go to the panel's field with this label, once the page is drawn. @param {string} label */
export function focusField(label) {
  queueMicrotask(() => {
    const labels = [...byId("tab-panel").querySelectorAll("label")];
    const field = labels.find((own) => own.firstChild?.textContent === label)?.control;
    field?.focus();
    if (field instanceof HTMLInputElement) field.select();
  });
}

/** @param {Node | undefined} node @param {Tree | string} tree @param {Element} parent */
function updated(node, tree, parent) {
  if (typeof tree === "string") {
    return node instanceof Text && node.data === tree ? node : new Text(tree);
  }
  const fits = node instanceof Element && node.localName === tree.tag;
  const element =
    fits && node.id === (tree.attributes.id ?? "")
      ? node
      : document.createElementNS(tree.tag === "svg" ? SVG : parent.namespaceURI, tree.tag);
  show(element, tree.children);
  const before = shown.get(element) ?? {};
  for (const key of Object.keys({ ...before, ...tree.attributes })) {
    const value = tree.attributes[key];
    if (key === "key") continue;
    if (key.startsWith("on") || key === "checked") Object.assign(element, { [key]: value });
    else if (key === "value") {
      const typing = element === document.activeElement && value === before.value;
      if (!typing) Object.assign(element, { value: value ?? "" });
    } else if (value === false || value === null || value === undefined)
      element.removeAttribute(key);
    else if (value !== before[key]) element.setAttribute(key, String(value));
  }
  shown.set(element, tree.attributes);
  return element;
}
