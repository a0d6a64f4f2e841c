// The slow log of the fleet, or of one instance.

import { card, fill, h, note, table } from './dom.js';
import { count, duration, seconds } from './format.js';
import { heading, instanceLink, time } from './parts.js';
import { around, range, rangePicker, toRequest } from './range.js';

const MOST_ROWS = 50;
const NONE = 'No entry in this range.';

const code = (text) => text && h('code', text);

const GROUPS = [
  ['Command', (group) => code(group.command), 'tight'],
  ['Key pattern', (group) => code(group.keyPattern), 'prose'],
  ['Entries', (group) => Number(group.count).toLocaleString('en'), 'number'],
  ['Total', (group) => duration(group.totalMicros), 'number'],
  ['Longest', (group) => duration(group.maxMicros), 'number'],
  ['Longest on', (group) => instanceLink(group.worstInstance), 'tight'],
];

const ENTRIES = [
  ['Ended', (entry) => time(entry.endTime), 'tight'],
  ['Instance', (entry) => instanceLink(entry.instance, around(seconds(entry.endTime), 30)), 'tight'],
  ['Length', (entry) => duration(entry.durationMicros), 'number'],
  ['Command', (entry) => code(entry.command), 'tight'],
  ['Key', (entry) => code(entry.key), 'prose'],
  ['Client', (entry) => `${entry.clientName} ${entry.clientAddress}`, 'prose'],
];

export function slowlogView(instance) {
  const picker = rangePicker();
  const [groups, entries] = [h('div'), h('div')];
  const title = instance ? `Slow log of ${instance}` : 'Slow log';

  async function refresh(ask) {
    const scope = { filter: { instances: instance ? [instance] : [] }, range: toRequest(range()) };
    const summary = await ask('SummarizeSlowlog', { ...scope, limit: MOST_ROWS });
    fill(groups, table(GROUPS, summary.groups, NONE),
      summary.lostCount > 0 && note(`Servers dropped ${count(summary.lostCount, 'command')} from their logs before a probe could read them.`),
      summary.truncated && note('There were too many entries to read them all. Choose a shorter range.'));
    fill(entries, table(ENTRIES, (await ask('ListSlowlog', { ...scope, pageSize: MOST_ROWS })).entries, NONE));
  }

  return {
    title,
    element: [heading(title, picker.element),
      note('The slow log names whatever was running, which under swap or a busy CPU is only a victim. A stall’s verdict says which.'),
      card('By command and key, costliest first', groups), card('Latest entries', entries)],
    picker,
    refresh,
  };
}
