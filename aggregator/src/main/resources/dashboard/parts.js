// The small things that several views show.

import { h, table } from './dom.js';
import { count, duration, moment, seconds, word } from './format.js';
import { href, kept } from './route.js';

const MOST_LINKS = 8;

export const instanceLink = (id, range = kept()) => h('a', { href: href('instance', id, range) }, id);

export const stallLink = (id, text) => h('a', { href: href('stall', id) }, text);

export const instanceLinks = (ids) => ids.length > 0 &&
  h('p.links', ids.slice(0, MOST_LINKS).map((id) => instanceLink(id)),
    ids.length > MOST_LINKS && h('span', `and ${count(ids.length - MOST_LINKS, 'other')}`));

export const severity = (constant) => h('span.severity', { 'data-level': word(constant) }, word(constant));

export const cause = (name) => name && h('span.tag', name);

export const time = (stamp) => h('time', { datetime: stamp, title: stamp }, moment(seconds(stamp)));

export const length = (stall) => duration(stall.durationMicros) + (stall.ongoing ? ' so far' : '');

export const heading = (title, ...controls) => h('div.heading', h('h1', title), controls);

export const stallTable = (stalls, whenEmpty, { withInstance = true } = {}) =>
  table([
    ['Began', (stall) => stallLink(stall.id, time(stall.startTime)), 'tight'],
    withInstance && ['Instance', (stall) => instanceLink(stall.instance), 'tight'],
    ['Length', length, 'number'],
    ['Cause', (stall) => cause(stall.cause), 'tight'],
    ['Verdict', (stall) => stall.verdict?.summary, 'prose'],
  ].filter(Boolean), stalls, whenEmpty);
