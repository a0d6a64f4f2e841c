// Marks stalls above a chart. Where they crowd, the longest get the room for their marks and causes.

import { h } from './dom.js';
import { seconds } from './format.js';
import { length } from './parts.js';
import { href } from './route.js';

const MARK_PIXELS = 10;
const LETTER_PIXELS = 6.8;

export function stallMarks(stalls, { from, to }, widthPixels) {
  const marks = [];
  const isFree = (left, right) => marks.every((mark) => right <= mark.left || left >= mark.right);
  for (const stall of stalls.toSorted((a, b) => b.durationMicros - a.durationMicros)) {
    const left = ((seconds(stall.startTime) - from) / (to - from)) * widthPixels;
    const labelPixels = 2.5 * MARK_PIXELS + stall.cause.length * LETTER_PIXELS;
    const sides = [
      { side: 'right', left, right: left + labelPixels },
      { side: 'left', left: left + MARK_PIXELS - labelPixels, right: left + MARK_PIXELS },
      { side: 'none', left, right: left + MARK_PIXELS },
    ];
    const room = sides.find((one) => one.left >= 0 && one.right <= widthPixels + MARK_PIXELS && isFree(one.left, one.right));
    if (room) marks.push({ ...room, stall, at: left });
  }
  return marks.toSorted((a, b) => a.at - b.at).map(({ stall, at, side }) => {
    const name = `${stall.cause}, ${length(stall)}`;
    const style = { left: `${(100 * at) / widthPixels}%` };
    return h('a', { href: href('stall', stall.id), title: name, 'aria-label': name, 'data-side': side, style },
      side !== 'none' && h('span', stall.cause));
  });
}
