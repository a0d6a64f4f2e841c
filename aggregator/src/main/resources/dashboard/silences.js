// Lists, starts and ends silences.

import { act } from './action.js';
import { call, now } from './api.js';
import { button, card, field, fill, h, table } from './dom.js';
import { timestamp } from './format.js';
import { time } from './parts.js';

const HOURS = [[1, '1 hour'], [4, '4 hours'], [24, '1 day'], [168, '1 week']];

function parseMatchers(text) {
  const pairs = text.split(/,\s*(?=[\w.-]+\s*=)/).map((pair) => pair.split(/=(.*)/s, 2).map((part) => part.trim()));
  if (pairs.some(([name, value]) => !name || !value)) throw new Error('Write labels as name=value, with commas between them.');
  return Object.fromEntries(pairs);
}

const printMatchers = (matchers) => Object.entries(matchers).map((pair) => pair.join('=')).join(', ');

export function silences(app) {
  const rows = h('div');
  const problem = h('p.problem', { role: 'alert' });
  const matchers = h('input', { required: true, placeholder: 'instance=cache-1:*, cause=fork' });
  const hours = h('select', HOURS.map(([value, name]) => h('option', { value }, name)));
  const comment = h('input');
  const submit = h('button.primary', 'Start silence');

  function onsubmit(event) {
    event.preventDefault();
    act(submit, problem, app, async () => {
      const silence = { matchers: parseMatchers(matchers.value), endTime: timestamp(now() + hours.value * 3600), comment: comment.value };
      await call('AlertService/CreateSilence', { silence });
      event.target.reset();
      app.refresh();
    });
  }

  const end = (id) => (event) => act(event.target, problem, app, () => call('AlertService/DeleteSilence', { id }).then(app.refresh));

  const columns = [
    ['Labels', (silence) => h('code', printMatchers(silence.matchers)), 'prose'],
    ['From', (silence) => time(silence.startTime), 'tight'],
    ['Until', (silence) => time(silence.endTime), 'tight'],
    ['Why', (silence) => [silence.comment, silence.author].filter(Boolean).join(' – '), 'prose'],
    ['Action', (silence) => button('End', end(silence.id), { 'data-id': silence.id }), 'tight'],
  ];

  return {
    element: card('Silences', rows,
      h('form.controls', { onsubmit }, field('Labels to match', matchers), field('For', hours), field('Why', comment), submit), problem),
    show: (page) => fill(rows, table(columns, page.silences, 'No silence is in force.')),
    draft({ name, instance, cause }) {
      matchers.value = printMatchers({ alertname: name, ...(instance && { instance }), ...(cause && { cause }) });
      comment.focus();
    },
  };
}
