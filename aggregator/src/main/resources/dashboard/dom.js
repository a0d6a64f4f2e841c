// Builds the page. Strings only ever become text nodes or attribute values, so no name can become markup.

/** Makes an element from "tag.class", optional attributes, and children. Attributes named on... are listeners. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(' ');
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false && child !== '');

const FOCUSABLE = 'a, button, summary, [tabindex]';

/** Replaces a container's content, but keeps what the reader has opened, focused, scrolled or selected. */
export function fill(container, ...children) {
  const selection = getSelection();
  if (!selection.isCollapsed && container.contains(selection.anchorNode)) return;
  const next = container.cloneNode();
  next.append(...present(children));
  const before = [...container.querySelectorAll('details')];
  for (const details of next.querySelectorAll('details')) {
    const twin = before.findIndex((one) => one.dataset.key === details.dataset.key);
    if (twin >= 0) details.open = before.splice(twin, 1)[0].open;
  }
  if (next.isEqualNode(container)) return;
  const focused = document.activeElement;
  const place = [...container.querySelectorAll(FOCUSABLE)].indexOf(focused);
  const scrolled = container.querySelector('.scroll')?.scrollLeft;
  container.replaceChildren(...next.childNodes);
  if (scrolled) container.querySelector('.scroll')?.scrollTo(scrolled, 0);
  if (place >= 0) {
    const candidates = [...container.querySelectorAll(FOCUSABLE)];
    const same = [candidates[place], ...candidates].find((one) => one?.isEqualNode(focused));
    const key = focused.closest('details')?.dataset.key;
    const summary = key && candidates.find((one) => one.parentNode.dataset.key === key && one.parentNode.open);
    (same ?? (summary || candidates[place]))?.focus({ preventScroll: true });
  }
}

export const card = (title, ...children) => h('section.card', h('h2', title), ...children);

export const note = (...children) => h('p.note', ...children);

export const button = (label, onclick, attributes = {}) => h('button', { type: 'button', onclick, ...attributes }, label);

export const field = (label, input) => h('label.field', h('span', label), input);

export const list = (items) => items.length > 0 && h('ul', items.map((item) => h('li', item)));

/** Pairs of a name and a value; those without a value are left out. */
export const facts = (pairs) =>
  h('dl.facts', pairs.filter(([, value]) => value).map(([name, value]) => h('div', h('dt', name), h('dd', value))));

/** Columns are [heading, row => content, optional class]. */
export function table(columns, rows, whenEmpty) {
  if (rows.length === 0) return note(whenEmpty);
  const head = h('tr', columns.map(([heading, , kind]) => h('th', { scope: 'col', class: kind }, heading)));
  const body = rows.map((row) => h('tr', columns.map(([heading, cell, kind]) =>
    h('td', { class: kind, 'data-heading': heading }, [cell(row)]))));
  return h('div.scroll', { tabindex: 0 }, h('table', h('thead', head), h('tbody', body)));
}
