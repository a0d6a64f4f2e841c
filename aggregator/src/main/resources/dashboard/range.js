// The time range: ?last=SECONDS follows the present, and ?from=...&to=... in Unix seconds stands still.

import { now } from './api.js';
import { button, h } from './dom.js';
import { duration, moment, timestamp } from './format.js';
import { change, current } from './route.js';

const DAY = 86400;
const YEAR = 365 * DAY;
const LAST_SECOND = 253402300799;
const USUAL_SECONDS = 900;
const PRESETS = [[60, 'minute'], [300, '5 minutes'], [900, '15 minutes'], [3600, 'hour'], [6 * 3600, '6 hours'],
  [DAY, 'day'], [7 * DAY, 'week'], [30 * DAY, '30 days'], [YEAR, 'year']];

// Long steps are whole minutes and hours, which the store has summed up already.
const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 14 * DAY];

export function range() {
  const { parameters } = current();
  const [from, to, last] = ['from', 'to', 'last'].map((name) => Math.floor(Number(parameters.get(name))));
  if (from > 0 && to > from && to < LAST_SECOND) return { from: Math.max(from, to - YEAR), to, live: false };
  const end = Math.ceil(now());
  return { from: end - (last >= 1 ? Math.min(last, YEAR) : USUAL_SECONDS), to: end, live: true };
}

export const toRequest = ({ from, to }) => ({ startTime: timestamp(from), endTime: timestamp(to) });

export const stepFor = ({ from, to }, mostSteps) => STEPS.find((step) => (to - from) / step <= mostSteps) ?? STEPS.at(-1);

/** How far apart the ticks of a time axis may be. */
export const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200,
  ...[1, 2, 7, 14, 30, 60, 120].map((days) => days * DAY)];

export const around = (second, margin) => ({ from: Math.floor(second - margin), to: Math.ceil(second + margin) });

export function zoomTo(from, to) {
  const start = Math.round(from);
  const length = Math.max(1, Math.min(YEAR, Math.round(to) - start));
  if (start + length > now()) change({ last: length, from: '', to: '' });
  else change({ last: '', from: start, to: start + length });
}

/** Moves the edges by fractions of the length, and by a second at least. */
function move(fromShare, toShare) {
  const { from, to } = range();
  const by = (share) => Math.sign(share) * Math.ceil(Math.abs(share) * (to - from));
  zoomTo(from + by(fromShare), to + by(toShare));
}

/** The controls, and what brings them in line with the URL. */
export function rangePicker() {
  const custom = h('option', { value: '', hidden: true });
  const select = h('select',
    { 'aria-label': 'Time range', onchange: () => change({ last: select.value, from: '', to: '' }) },
    custom, PRESETS.map(([length, name]) => h('option', { value: length }, `Last ${name}`)));
  const key = (sign, name, action) => button(sign, action, { 'aria-label': name, title: name });
  const element = h('div.range', select,
    key('‹', 'Earlier', () => move(-0.5, -0.5)), key('›', 'Later', () => move(0.5, 0.5)),
    key('−', 'Zoom out', () => move(-0.5, 0.5)), key('+', 'Zoom in', () => move(0.25, -0.25)));
  function sync() {
    const { from, to, live } = range();
    const length = duration((to - from) * 1e6);
    custom.textContent = live ? `Last ${length}` : `${length} from ${moment(from)}`;
    const value = live && PRESETS.some(([preset]) => preset === to - from) ? String(to - from) : '';
    if (select.value !== value) select.value = value;
  }
  return { element, sync };
}
