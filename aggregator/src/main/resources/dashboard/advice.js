// Fixes, ready to copy.

import { h } from './dom.js';

// The doctor puts each command in single quotes.
const QUOTED = /(?<=^|[\s(])'(\S.*?)'(?=$|[\s.,;:)])/;

async function copy(text, button, label) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Plain HTTP has no clipboard API, except on loopback.
    document.addEventListener('copy', (event) => {
      event.clipboardData.setData('text/plain', text);
      event.preventDefault();
    }, { once: true });
    document.execCommand('copy');
  }
  button.textContent = 'Copied';
  setTimeout(() => (button.textContent = label), 1500);
}

export const copyButton = (text, label = 'Copy') =>
  h('button.copy', { type: 'button', title: `Copy: ${text}`, onclick: (event) => copy(text, event.target, label) }, label);

export const command = (text) => h('span.command', h('code', text), copyButton(text));

/** A sentence, with a button for each command in it. */
export const sentence = (text) => text.split(QUOTED).map((part, index) => (index % 2 ? command(part) : part));

export const advice = (steps) => steps.length > 0 && h('ol.advice', steps.map((step) => h('li', sentence(step))));
