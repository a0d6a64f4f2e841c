// Numbers and times for people. Times are in the browser's zone.

const short = (value) => String(Number(value.toPrecision(3)));

function scaled(value, units) {
  const [size, name] = units.findLast(([size]) => value >= size * 0.9995) ?? units[0];
  return `${value >= size * 1000 ? Math.round(value / size) : short(value / size)} ${name}`.trim();
}

export const duration = (micros) =>
  scaled(Number(micros), [[1, 'µs'], [1e3, 'ms'], [1e6, 's'], [6e7, 'min'], [3.6e9, 'h'], [8.64e10, 'd']]);

export const bytes = (value) => scaled(Number(value), ['B', 'KiB', 'MiB', 'GiB', 'TiB'].map((name, i) => [1024 ** i, name]));

export const number = (value) => scaled(Number(value), [[1, ''], [1e3, 'k'], [1e6, 'M']]);

export const count = (value, noun) => `${Number(value).toLocaleString('en')} ${noun}${Number(value) === 1 ? '' : 's'}`;

export const seconds = (timestamp) => Date.parse(timestamp) / 1000;

export const timestamp = (unixSeconds) => new Date(unixSeconds * 1000).toISOString();

/** "SEVERITY_WARNING" becomes "warning". */
export const word = (constant) => String(constant).split('_').at(-1).toLowerCase();

const two = (value) => String(value).padStart(2, '0');

export function day(unixSeconds) {
  const date = new Date(unixSeconds * 1000);
  return `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
}

export const clock = (unixSeconds) => new Date(unixSeconds * 1000).toTimeString().slice(0, 8);

/** With its date, unless that is today's. */
export const moment = (unixSeconds) =>
  day(unixSeconds) === day(Date.now() / 1000) ? clock(unixSeconds) : `${day(unixSeconds)} ${clock(unixSeconds)}`;

/** For an axis whose ticks are `apart` seconds apart. */
export function tick(unixSeconds, apart) {
  if (apart >= 86400) return day(unixSeconds);
  const time = clock(unixSeconds).slice(0, apart < 60 ? 8 : 5);
  return apart >= 4 * 3600 ? `${day(unixSeconds).slice(5)} ${time}` : time;
}
