// Calls the JSON form of the gRPC API.

const TOKEN_KEY = 'stallwatch-token';
const NOTABLE_SKEW_SECONDS = 3;

let skewSeconds = 0;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The token lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (text) => sessionStorage.setItem(TOKEN_KEY, text),
  forget: () => sessionStorage.removeItem(TOKEN_KEY),
};

/** The aggregator's time in Unix seconds, so that a wrong clock in the browser does not hide the present. */
export const now = () => Date.now() / 1000 + skewSeconds;

/** Calls "ListStalls" of QueryService, or a method of another service such as "AlertService/ListAlerts". */
export async function call(method, request, signal) {
  const headers = { 'content-type': 'application/json' };
  if (token.get()) headers.authorization = `Bearer ${token.get()}`;
  const path = `stallwatch.v1.${method.includes('/') ? method : `QueryService/${method}`}`;
  const response = await fetch(path, { method: 'POST', headers, body: JSON.stringify(request), signal }).catch(() => {
    throw new Refusal(0, 'The aggregator does not answer.');
  });
  const skew = Date.parse(response.headers.get('date')) / 1000 - Date.now() / 1000;
  skewSeconds = Math.abs(skew) > NOTABLE_SKEW_SECONDS ? skew : 0;
  if (response.ok) return response.json();
  const error = await response.json().catch(() => ({}));
  throw new Refusal(response.status, error.message ?? `The aggregator answered with HTTP ${response.status}.`);
}
