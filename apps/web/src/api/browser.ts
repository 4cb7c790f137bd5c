// How pages change things: from the browser, straight to the API. Types only, so that no schema is shipped.

import type { Problem } from '@hierwatch/contracts';
import { humanise } from '@/lib/format.ts';

export type Route = `/api/v1/${string}`;
export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** Status 0 means that no answer came. */
export type Refusal = Pick<Problem, 'status' | 'detail'> & { field?: string };

export const SESSION_ENDED = 'Your session has ended, so nothing was saved. What you typed is still here.';

/** In plain words, about the first field of the body that is wrong. */
function aboutField(
  { field: path, message }: NonNullable<Problem['errors']>[number],
  body: object,
): Omit<Refusal, 'status'> {
  const [field = '', ...inner] = path.split('.');
  const item: unknown = inner.length === 1 && Reflect.get(body, field)?.[inner.join()];
  const subject =
    typeof item === 'string'
      ? `“${item.slice(0, 80)}”`
      : humanise(field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
  return { field, detail: `${subject}${/^(must|has|is) /.test(message) ? '' : ':'} ${message}.` };
}

export type Outcome<Answer> = { answer: Answer; refusal: null } | { answer?: undefined; refusal: Refusal };

export async function call<Answer>(method: Method, route: Route, body?: object): Promise<Outcome<Answer>> {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(route, { method, ...content }).catch(() => null);
  if (!response)
    return { refusal: { status: 0, detail: 'The server cannot be reached. Check your connection and try again.' } };
  // Neither an empty answer nor a proxy's error page is JSON.
  const isYaml = response.headers.get('content-type')?.startsWith('application/yaml');
  const answer = await (isYaml ? response.text() : response.json()).catch(() => null);
  if (response.ok) return { answer, refusal: null };
  const { status } = response;
  if (status === 401 && !route.startsWith('/api/v1/session')) return { refusal: { status, detail: SESSION_ENDED } };
  const [issue] = (answer as Problem | null)?.errors ?? [];
  if (issue?.field && body) return { refusal: { status, ...aboutField(issue, body) } };
  return { refusal: { status, detail: answer?.detail ?? `The server answered with status ${status}.` } };
}

/** Gives null when the change was made. */
export async function send(method: Method, route: Route, body?: object): Promise<Refusal | null> {
  return (await call(method, route, body)).refusal;
}
