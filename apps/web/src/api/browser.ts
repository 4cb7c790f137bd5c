// How pages change things: from the browser, straight to the API. Types only, so that no schema is shipped.
import type { HOSTS_ROUTE, PASSWORD_ROUTE, Problem, SESSION_LINK_ROUTE, SESSION_ROUTE } from '@hierwatch/contracts';

export type HostRoute = `${typeof HOSTS_ROUTE}/${string}/${'adopt' | 'conflict'}`;
type Route = HostRoute | typeof SESSION_ROUTE | typeof SESSION_LINK_ROUTE | typeof PASSWORD_ROUTE;

/** Status 0 means that no answer came. */
export type Refusal = Pick<Problem, 'status' | 'detail'>;

/** Gives null when the change was made. */
export async function send(method: 'POST' | 'PUT' | 'DELETE', route: Route, body?: object): Promise<Refusal | null> {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(route, { method, ...content }).catch(() => null);
  if (!response) return { status: 0, detail: 'The server cannot be reached. Check your connection and try again.' };
  if (response.ok) return null;
  // A proxy's error page is not JSON.
  const problem: Partial<Problem> | null = await response.json().catch(() => null);
  return { status: response.status, detail: problem?.detail ?? `The server answered with status ${response.status}.` };
}
