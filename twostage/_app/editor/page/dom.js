// Elements are described as trees, and `show` makes the page match them. It keeps the elements that
// are there, and with them the focus. Strings become text nodes, so a name is never read as markup.

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Element, Tree["attributes"]>} */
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

/** Give an element these children. @param {Element} parent @param {...Child} children */
export function show(parent, ...children) {
  const nodes = [...parent.childNodes];
  const trees = flat(children);
  trees.forEach((tree, index) => {
    const node = updated(nodes[index], tree, parent);
    if (!nodes[index]) parent.append(node);
    else if (node !== nodes[index]) nodes[index].replaceWith(node);
  });
  for (const node of nodes.slice(trees.length)) node.remove();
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
