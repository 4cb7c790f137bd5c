// How pages read: through the API, in this process, as the visitor. The other end is apps/server/src/dashboard.
import {
  PRUNED_PROBLEM_TYPE,
  type Problem,
  SESSION_ROUTE,
  type Session,
  USER_ROLES,
  type User,
} from '@hierwatch/contracts';
import { headers } from 'next/headers';
import { notFound, redirect } from 'next/navigation';
import { cache } from 'react';
import { withReadableTimes } from '@/lib/format.ts';
import { href, type Query } from '@/lib/href.ts';
import { signInPath } from '@/lib/return-path.ts';

interface Answer {
  status: number;
  body: string;
}

type Bridge = (url: string, cookie: string) => Promise<Answer>;

/** Asks once per page for each URL, however many components want it. */
const request = cache(async (url: string): Promise<Answer> => {
  const bridge: Bridge | undefined = Reflect.get(globalThis, Symbol.for('hierwatch.api'));
  if (!bridge) throw new Error('The dashboard runs only inside hierwatch-server.');
  return bridge(url, (await headers()).get('cookie') ?? '');
});

/** Without a session this leads to sign-in. An id, filter or cursor that the API rejects gives "not found". */
export async function read<Body>(route: string, query?: Query): Promise<Body> {
  const { status, body } = await request(href(route, query));
  if (status === 200) return JSON.parse(body) as Body;
  if (status === 401) redirect(signInPath((await headers()).get('x-hierwatch-url')));
  if ([400, 404, 414].includes(status)) notFound();
  throw new Error(`GET ${route} answered ${status}: ${(JSON.parse(body) as Problem).detail}`);
}

/** As `read`, for something that need not exist. */
export async function readOptional<Body>(route: string, query?: Query): Promise<Body | undefined> {
  return (await request(href(route, query))).status === 404 ? undefined : read<Body>(route, query);
}

/** Why history cannot answer. */
export interface Pruned {
  pruned: string;
}

/** As `read`, for a question that may reach further back than history is kept. */
export async function readPast<Body>(route: string, query?: Query): Promise<Body | Pruned> {
  const { status, body } = await request(href(route, query));
  const problem = status === 400 ? (JSON.parse(body) as Problem) : undefined;
  if (problem?.type !== PRUNED_PROBLEM_TYPE) return read<Body>(route, query);
  return { pruned: withReadableTimes(problem.detail) };
}

export function readSession(): Promise<Session> {
  return read(SESSION_ROUTE);
}

/** Whether to offer an action. The API decides whether it is allowed. */
export async function hasRole(needed: User['role']): Promise<boolean> {
  const { user } = await readSession();
  return USER_ROLES.indexOf(user.role) >= USER_ROLES.indexOf(needed);
}

export async function isSignedIn(): Promise<boolean> {
  return (await request(SESSION_ROUTE)).status === 200;
}
