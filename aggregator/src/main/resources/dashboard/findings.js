// The doctor's findings and blind spots.

import { advice, sentence } from './advice.js';
import { h, list } from './dom.js';
import { count, duration } from './format.js';
import { cause, instanceLinks, severity, stallLink } from './parts.js';

const where = ({ instances }) =>
  instances.length > 0 && h('span.where', instances[0], instances.length > 1 && ` +${(instances.length - 1).toLocaleString('en')}`);

const cost = ({ stallCount, stalledMicros }) =>
  stallCount > 1 && h('span.note.cost', `${count(stallCount, 'stall')}, ${duration(stalledMicros)} in all`);

/** A paste's instances and stalls are not in the store, so they get no links. */
export const finding = (one, { pasted = false, placed = !pasted } = {}) =>
  h('details.finding', { 'data-key': [one.rule, one.cause, one.stallCount > 0 || one.instances[0]].join(' '), open: pasted },
    h('summary', severity(one.severity), h('span.what', one.summary, ' ', cost(one)), placed && where(one), cause(one.cause)),
    h('div.body',
      list(one.evidence),
      one.advice.length > 0 && [h('h3', 'Fix'), advice(one.advice)],
      placed && instanceLinks(one.instances),
      !pasted && one.worstStallId && h('p', stallLink(one.worstStallId, `The longest stall: ${duration(one.worstMicros)}`))));

export const blindSpot = (spot, { pasted = false } = {}) =>
  h('div.spot',
    h('h3', spot.subject),
    h('p', spot.reason),
    spot.fix && h('p', sentence(spot.fix)),
    !pasted && instanceLinks(spot.instances));
