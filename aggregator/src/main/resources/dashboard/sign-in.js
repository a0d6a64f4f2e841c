// Asks for a token.

import { token } from './api.js';
import { field, h, note } from './dom.js';

export function signInView(refused, onToken) {
  // A header cannot carry other characters.
  const input = h('input', { type: 'password', required: true, autofocus: true, autocomplete: 'off', pattern: '\\s*[!-~]+\\s*' });
  function onsubmit(event) {
    event.preventDefault();
    token.set(input.value.trim());
    onToken();
  }
  return {
    title: 'Token needed',
    element: h('form.card.narrow', { onsubmit },
      h('h1', 'This aggregator needs a token'),
      note('A token that may read shows everything; silences need an admin’s. It is kept until you close this tab.'),
      refused && h('p.problem', { role: 'alert' }, 'The aggregator did not accept that token.'),
      h('div.controls', field('Token', input), h('button.primary', 'Continue'))),
  };
}
