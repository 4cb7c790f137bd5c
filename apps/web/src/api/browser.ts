// How pages change things: from the browser, straight to the API. Types only, so that no schema is shipped.
import type { Problem } from '@hierwatch/contracts';

export type Route = `/api/v1/${string}`;
export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** Status 0 means that no answer came. */
export type Refusal = Pick<Problem, 'status' | 'detail'>;

export type Outcome<Answer> = { answer: Answer; refusal: null } | { answer?: undefined; refusal: Refusal };

export async function call<Answer>(method: Method, route: Route, body?: object): Promise<Outcome<Answer>> {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(route, { method, ...content }).catch(() => null);
  if (!response)
    return { refusal: { status: 0, detail: 'The server cannot be reached. Check your connection and try again.' } };
  // Neither an empty answer nor a proxy's error page is JSON.
  const answer = await response.json().catch(() => null);
  if (response.ok) return { answer, refusal: null };
  const { status } = response;
  return { refusal: { status, detail: answer?.detail ?? `The server answered with status ${status}.` } };
}

/** Gives null when the change was made. */
export async function send(method: Method, route: Route, body?: object): Promise<Refusal | null> {
  return (await call(method, route, body)).refusal;
}
