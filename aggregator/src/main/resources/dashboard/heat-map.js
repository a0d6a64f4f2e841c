// Instances against time. A cell's height tells its level as well as its colour does.

import { h } from './dom.js';
import { duration, moment, seconds, tick } from './format.js';
import { instanceLink } from './parts.js';
import { TICK_SECONDS } from './range.js';
import { href } from './route.js';

const LEVELS = [[0, 'under 1 ms'], [1e3, '1 ms'], [1e4, '10 ms'], [1e5, '100 ms'], [5e5, '500 ms']];

const levelOf = (micros) => (micros < 0 ? 'gap' : LEVELS.findLastIndex(([lowest]) => micros >= lowest));

function row({ instance, state, maxMicros }, start, step) {
  const values = maxMicros.map(Number);
  const worst = Math.max(...values);
  const cells = values.map((micros, index) => h('i', {
    'data-level': levelOf(micros),
    title: `${moment(start + index * step)}  ${micros < 0 ? 'no data' : duration(micros)}`,
  }));
  function onclick({ target }) {
    const at = start + cells.indexOf(target) * step;
    if (cells.includes(target)) location.assign(href('instance', instance, { from: at - 2 * step, to: at + 3 * step }));
  }
  return h('div.heat-row', { role: 'listitem' },
    h('span.name', { title: instance }, state !== 'up' && h('span.state', state), instanceLink(instance)),
    h('span.cells', { 'aria-hidden': 'true', onclick }, cells),
    h('span.worst', worst < 0 ? 'no data' : duration(worst)));
}

/** Ticks fall on round local times, and leave room for the last one's label. */
function ticksOf(start, length, mostTicks) {
  const apart = TICK_SECONDS.find((one) => length / one <= mostTicks) ?? TICK_SECONDS.at(-1);
  const zone = new Date(start * 1000).getTimezoneOffset() * 60;
  const ticks = [];
  for (let at = Math.ceil((start - zone) / apart) * apart + zone; at < start + length * (1 - 0.7 / mostTicks); at += apart) {
    ticks.push(h('span', { style: { left: `${(100 * (at - start)) / length}%` } }, tick(at, apart)));
  }
  return ticks;
}

export function heatMap({ rows, startTime, stepSeconds }, narrow) {
  const start = seconds(startTime);
  const step = Number(stepSeconds);
  const ticks = ticksOf(start, rows[0].maxMicros.length * step, narrow ? 4 : 8);
  return [
    h('div.heat', { role: 'list' },
      rows.map((one) => row(one, start, step)),
      h('div.heat-row.axis', { 'aria-hidden': 'true' }, h('span.name'), h('span.ticks', ticks), h('span.worst', 'longest'))),
    h('p.key', h('span', `Longest PING in each ${duration(step * 1e6)}:`),
      LEVELS.map(([, name], level) => h('span', h('i', { 'data-level': level }), name)),
      h('span', h('i', { 'data-level': 'gap' }), 'no data')),
  ];
}
