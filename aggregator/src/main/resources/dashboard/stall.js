// One stall: what happened, where the time went, how the doctor knows, and what to do.

import { advice, copyButton } from './advice.js';
import { card, facts, fill, h, list, note, table } from './dom.js';
import { count, duration, seconds, word } from './format.js';
import { cause, instanceLink, length, stallTable, time } from './parts.js';
import { around, toRequest } from './range.js';

const SPLIT = [
  ['runningMicros', 'At work'],
  ['cpuWaitMicros', 'Waiting for a CPU'],
  ['diskWaitMicros', 'Waiting for disk or pages'],
  ['stoppedMicros', 'Stopped'],
  ['outsideMicros', 'Held up outside the server'],
  ['unexplainedMicros', 'Unexplained'],
];

// Stalls are found by their start, so one that began earlier than this is missed.
const LOOKBACK_SECONDS = 60;
const SLACK_SECONDS = 0.05;
const MOST_OTHERS = 50;

function splitBar(split = {}) {
  const parts = SPLIT.map(([field, name], tone) => ({ name, tone, micros: Number(split[field] ?? 0) })).filter((part) => part.micros > 0);
  const total = parts.reduce((sum, part) => sum + part.micros, 0);
  return [
    h('div.split', { 'aria-hidden': 'true' }, parts.map(({ name, tone, micros }) =>
      h('span', { 'data-part': tone, title: name, style: { flexGrow: (100 * micros) / total } }, micros / total > 0.25 && name))),
    h('p.key', parts.map(({ name, tone, micros }) =>
      h('span', h('i', { 'data-part': tone }), name, h('b', duration(micros)), `${Math.round((100 * micros) / total)}%`))),
  ];
}

function culpritFacts({ command, key, clientName, clientAddress, process, file } = {}) {
  const code = (text) => text && h('code', text);
  return [['Command', code(command)], ['Key', code(key)], ['Client', code([clientName, clientAddress].filter(Boolean).join(' '))],
    ['Process', process && code(`${process.name} (pid ${process.pid})`)], ['File', code(file)]];
}

const COMMANDS = [
  ['Command', (row) => h('code', row.command)],
  ['Calls', (row) => Number(row.calls).toLocaleString('en'), 'number'],
  ['Time', (row) => duration(row.micros), 'number'],
];

function evidence(verdict) {
  const named = (title, names) => names.length > 0 && [h('h3', title), h('p.names.note', names.map((name) => h('span', name)))];
  return [
    list([...verdict.evidence, ...verdict.contributions.map((part) => `Also ${part.cause}, ${duration(part.micros)}: ${part.summary}`)]),
    named('Only victims', verdict.victimCommands),
    named('Ruled out', verdict.ruledOut),
    named('Not checked', verdict.notChecked),
  ];
}

function page(stall, others) {
  const { verdict } = stall;
  const nearby = around(seconds(stall.startTime), 30 + stall.durationMicros / 1e6);
  return [
    h('div.heading', h('h1', `A stall of ${length(stall)}`), cause(stall.cause)),
    h('section.card',
      h('p.verdict', verdict.summary),
      facts([
        ['Instance', instanceLink(stall.instance, nearby)],
        ['Began', time(stall.startTime)],
        ['Confidence', stall.cause !== 'unknown' && word(verdict.confidence)],
        ['Storm', stall.foldedCount > 0 && `${count(stall.foldedCount, 'shorter stall')}, ${duration(stall.foldedMicros)} in all`],
        ...culpritFacts(verdict.culprit),
      ]),
      h('h3', 'Where the time went'), splitBar(verdict.split)),
    verdict.advice.length > 0 && card('Fix', advice(verdict.advice), copyButton(verdict.advice.join('\n'), 'Copy the fix')),
    h('div.pair',
      card('Evidence', evidence(verdict)),
      card('Commands around the stall', table(COMMANDS, stall.evidence?.counters?.commands ?? [], 'The probe has no counters for it.'))),
    card('At the same moment', stallTable(others.slice(0, MOST_OTHERS), 'Nothing else stalled.'),
      others.length > MOST_OTHERS && note(`And ${count(others.length - MOST_OTHERS, 'other')}, at least.`)),
  ];
}

export function stallView(id) {
  const element = h('div');
  async function refresh(ask) {
    const { stall } = await ask('GetStall', { id });
    const start = seconds(stall.startTime);
    const endOf = (one) => seconds(one.startTime) + one.durationMicros / 1e6 + SLACK_SECONDS;
    const { stalls } = await ask('ListStalls', { range: toRequest({ from: start - LOOKBACK_SECONDS, to: endOf(stall) }), pageSize: 1000 });
    fill(element, page(stall, stalls.filter((other) => other.id !== stall.id && endOf(other) >= start)));
  }
  return { title: 'Stall', element, refresh };
}
