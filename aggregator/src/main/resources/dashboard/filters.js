// The fleet's search box and label filters: ?search=TEXT&label=NAME=VALUE.

import { button, fill, h } from './dom.js';
import { change, current } from './route.js';

const TYPING_MILLIS = 250;

const chosen = () => current().parameters.getAll('label').filter((label) => label.includes('='));

export const search = () => current().parameters.get('search') ?? '';

export const labelFilter = () => ({ labels: Object.fromEntries(chosen().map((label) => label.split(/=(.*)/s, 2))) });

export function filters() {
  let timer;
  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(() => input.isConnected && change({ search: input.value }, { replace: true }), TYPING_MILLIS);
  }
  const input = h('input', { type: 'search', placeholder: 'Search instances', 'aria-label': 'Search instances', oninput });
  const select = h('select', { 'aria-label': 'Filter by label', hidden: true, onchange: () => change({ label: [...chosen(), select.value] }) });
  const chips = h('span.chips');
  function sync(known) {
    if (document.activeElement !== input) input.value = search();
    const offered = known.filter((label) => !chosen().includes(label));
    select.hidden = offered.length === 0;
    fill(select, h('option', { value: '' }, 'Label…'), offered.map((label) => h('option', { value: label }, label)));
    fill(chips, chosen().map((label) =>
      button(`${label} ×`, () => change({ label: chosen().filter((other) => other !== label) }), { 'aria-label': `Remove ${label}` })));
  }
  return { element: h('div.controls', input, select, chips), sync };
}
