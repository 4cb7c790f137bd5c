// A small installation with something of every kind in it, on a clock that stands still. It needs no test runner.

import { join } from 'node:path';
import { SESSION_COOKIE } from '@hierwatch/contracts';
import { createSignInLink } from '../../apps/server/src/access/auth/sign-in-links.ts';
import { appContext, buildApp } from '../../apps/server/src/entry/app.ts';
import { openDatabase } from '../../apps/server/src/platform/database/database.ts';
import { after, DAY, HOUR } from '../../apps/server/src/platform/time.ts';
import { makeDueReports } from '../../apps/server/src/reporting/schedules/due-reports.ts';
import { policyText } from '../../apps/server/src/testing/policies.ts';
import { finding, gap, RULE, report } from '../../apps/server/src/testing/reports.ts';
import { REPOSITORY } from './processes.ts';

export const MIGRATIONS = join(REPOSITORY, 'prisma/migrations');
export const bearer = (secret: string) => ({ authorization: `Bearer ${secret}` });
export const asUser = (session: string) => ({ cookie: `${SESSION_COOKIE}=${session}`, origin: 'http://localhost' });

/** The real app, without its jobs, so that nothing changes unasked and nothing is sent anywhere. */
export async function openInstallation(place: { dataDirectory: string; databaseUrl?: string }, at: Date | string) {
  let now = new Date(at);
  const database = await openDatabase({ ...place, migrationsDirectory: MIGRATIONS });
  const options = { database, clock: () => now };
  const app = await buildApp(options);

  async function call(method, path: string, headers = {}, payload = undefined) {
    const answer = await app.inject({
      method,
      url: `/api/v1/${path}`,
      headers: { host: 'localhost', ...headers },
      payload,
    });
    if (answer.statusCode >= 300) throw new Error(`${method} ${path} gave ${answer.statusCode}: ${answer.body}`);
    return { ...(answer.body ? answer.json() : {}), cookies: answer.cookies };
  }

  return {
    ...options,
    app,
    call,
    advance: (milliseconds: number) => (now = after(now, milliseconds)),
    async close() {
      await app.close();
      await database.close();
    },
  };
}

export type Installation = Awaited<ReturnType<typeof openInstallation>>;

/** How far `populate` moves the clock. */
export const HISTORY_MS = 9 * DAY;

/** Gives every credential that is then valid. The host shop-1 is enrolled, and has not reported. */
export async function populate(installation: Installation) {
  const { call, clock, advance } = installation;
  const linkToken = async () => (await createSignInLink(installation, '')).split('#')[1];
  const signIn = async () => (await call('POST', 'session/link', {}, { token: await linkToken() })).cookies[0].value;

  const password = 'a password for tests';
  const firstSession = asUser(await signIn());
  const issue = (role: string, name = role) => call('POST', 'tokens', firstSession, { role, name });
  const [enrolToken, viewerToken, adminToken] = [await issue('enrol'), await issue('viewer'), await issue('admin')].map(
    ({ secret }) => secret,
  );
  const revoked = await issue('operator', 'withdrawn');
  await call('PUT', 'account/password', firstSession, { newPassword: password });
  const admin = (method: string, path: string, body = undefined) => call(method, path, bearer(adminToken), body);
  await admin('DELETE', `tokens/${revoked.token.id}`);
  await admin('POST', 'users', { username: 'auditor', role: 'viewer' });

  const mail = await admin('POST', 'destinations', {
    kind: 'email',
    name: 'Operations',
    recipients: ['ops@example.org'],
  });
  await admin('POST', 'destinations', { kind: 'webhook', name: 'Unused', url: 'https://hooks.invalid/hierwatch' });
  await admin('POST', 'report-schedules', {
    label: 'env=prod',
    weekday: 5,
    timeZone: 'Europe/Berlin',
    destinationIds: [mail.id],
  });
  await makeDueReports(appContext(installation));

  async function enrol(hostname: string) {
    const host = { hostname, os: { id: 'debian', version: '12', name: 'Debian 12' }, labels: { team: 'shop' } };
    const { hostId, hostKey } = await call('POST', 'agent/enrol', bearer(enrolToken), { host });
    let sequence = 0;
    const scan = (findings, more = {}) =>
      call(
        'POST',
        'agent/reports',
        bearer(hostKey),
        report(advance(HOUR), { host, findings, sequence: ++sequence, ...more }),
      );
    return { hostId, hostKey, scan };
  }
  const [web, db, old, shop] = [await enrol('web-1'), await enrol('db-1'), await enrol('old-1'), await enrol('shop-1')];
  await admin('PUT', `hosts/${web.hostId}/labels`, { labels: { env: 'prod' } });

  const shared = finding('/srv/shared', {
    fix: { advice: 'Take the write bit away', command: 'chmod o-w /srv/shared' },
  });
  const awkward = finding('/srv/"Größe", {a\\x5cb} \'文\' NULL 🙂');
  const grave = finding('/tmp/shell', { rule: 'setid-in-temp', severity: 'high' });
  await web.scan([shared, awkward, finding('/srv/fixed')]);
  await db.scan([shared, grave, finding('/srv/vendor')], { entriesScanned: Number.MAX_SAFE_INTEGER });
  await old.scan([finding('/srv/stale')]);
  const waive = (path: string, days: number) =>
    admin('POST', 'waivers', {
      rule: RULE,
      path,
      reason: 'The vendor needs it',
      expiresAt: after(clock(), days * DAY),
    });
  await waive('/srv/vendor', 90);
  await admin('PUT', 'policies/pay', { text: policyText() });
  await admin('POST', 'notes', { filter: { path: '/srv/shared' }, text: 'Asked the vendor' });
  await admin('POST', 'assignments', { filter: { path: '/srv/shared' }, assignee: 'admin' });
  await admin('POST', `waivers/${(await waive('/srv/shared', 30)).id}/revoke`);

  advance(2 * DAY);
  await web.scan([{ ...shared, observed: 'mode 0777' }, awkward]);
  await admin('POST', `hosts/${old.hostId}/retire`);
  advance(HISTORY_MS - 2 * DAY - 6 * HOUR);
  await web.scan([{ ...shared, observed: 'mode 0777' }, awkward]);
  await db.scan([shared, grave, finding('/srv/vendor')], { gaps: [gap('/srv/private')] });
  await makeDueReports(appContext(installation));
  await admin('POST', 'audit-reports', { from: after(clock(), -HISTORY_MS), to: clock() });

  return {
    session: await signIn(),
    link: await linkToken(),
    password,
    enrolToken,
    viewerToken,
    revokedToken: revoked.secret,
    hostKey: web.hostKey,
    shop: { hostId: shop.hostId, hostKey: shop.hostKey },
  };
}

export type Credentials = Awaited<ReturnType<typeof populate>>;
