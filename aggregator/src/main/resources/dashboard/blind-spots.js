// What could not be checked, and how to make it visible.

import { fill, h, note } from './dom.js';
import { blindSpot } from './findings.js';
import { heading } from './parts.js';
import { range, rangePicker, toRequest } from './range.js';

export function blindSpotsView() {
  const picker = rangePicker();
  const spots = h('section.card', note('Loading…'));
  async function refresh(ask) {
    const { blindSpots, instanceCount } = await ask('Diagnose', { range: toRequest(range()) });
    fill(spots, blindSpots.map((spot) => blindSpot(spot)),
      blindSpots.length === 0 && note(instanceCount ? 'Everything could be checked.' : 'No instance reported in this range.'));
  }
  return {
    title: 'Blind spots',
    element: [heading('Blind spots', picker.element), note('What Stallwatch cannot see, it does not count as healthy.'), spots],
    picker,
    refresh,
  };
}
