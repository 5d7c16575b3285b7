// Builds elements. Children that are not nodes become text, so that nothing a
// user wrote is ever parsed as HTML.

export const $ = (selector) => document.querySelector(selector);

// el("a.link", {href, onclick}, "text") makes an element with classes,
// attributes, listeners and children. Null and false are left out.
export function el(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  return build(document.createElement(tag), classes, attributes, children);
}

export function svg(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, attributes, children);
}

export function button(label, onclick, attributes) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

// fill replaces a node's children. If one with an id had the focus, its successor gets it.
export function fill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  node.replaceChildren(...present(children));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

export function option(value, label = value) {
  return el("option", { value }, label);
}

// field labels an input, with an optional hint under it.
export function field(label, input, hint) {
  return el("label.field", null, el("span", null, label), input, hint && el("small", null, hint));
}

// facts lists [name, value] pairs.
export function facts(pairs) {
  return el("dl.facts", null, pairs.filter(Boolean).map(([name, value]) => [el("dt", null, name), el("dd", null, value)]));
}

// table has a row for each list of cells, the first of which heads its row.
export function table(heads, rows) {
  return el("table", null,
    el("thead", null, el("tr", null, heads.map((head) => el("th", { scope: "col" }, head)))),
    el("tbody", null, rows.map(([head, ...cells]) =>
      el("tr", null, el("th", { scope: "row" }, head), cells.map((cell) => el("td", null, cell))))));
}

function present(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false);
}

function build(node, classes, attributes, children) {
  if (classes.length) node.setAttribute("class", classes.join(" "));
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}
