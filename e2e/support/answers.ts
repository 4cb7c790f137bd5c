// What an installation answers, so that a copy of it can be held to the same.
import { deepStrictEqual, rejects } from 'node:assert';
import { createHash } from 'node:crypto';
import { after, DAY, MINUTE } from '../../apps/server/src/platform/time.ts';
import { finding, report } from '../../apps/server/src/testing/reports.ts';
import { asUser, bearer, type Credentials, type Installation } from './installation.ts';

/** These tell of the process or its files, and not of the database. */
const OTHER_ROUTES = /^\/metrics$|\/(agent-packages|session\/oidc)\b/;
const ITEMS_ASKED_OF = { rules: 1, scans: 3, 'finding-groups': 3 };

/** JSON as it parses, and anything else as a digest of its bytes. */
export async function answerTo({ app }: Installation, { session }: Credentials, url: string) {
  const { statusCode, headers, body, rawPayload } = await app.inject({ url, headers: asUser(session) });
  if (statusCode !== 200) throw new Error(`GET ${url} gave ${statusCode}: ${body}`);
  const isJson = String(headers['content-type']).startsWith('application/json');
  return isJson ? JSON.parse(body) : `sha256:${createHash('sha256').update(rawPayload).digest('hex')}`;
}

/** Asks every GET route that the server describes, for the items of its list, and pages through every list. */
export async function allAnswers(installation: Installation, credentials: Credentials) {
  const answers = {};
  const ask = async (url: string) => (answers[url] ??= await answerTo(installation, credentials, url));
  const { paths } = await answerTo(installation, credentials, '/api/v1/openapi.json');

  for (const [route, { get }] of Object.entries(paths)) {
    if (!get || OTHER_ROUTES.test(route) || route.endsWith('openapi.json')) continue;
    const takes = (name: string) => get.parameters?.some((parameter) => parameter.name === name);
    const [list, rest] = route.replace('{version}', '1').split(/\/{\w+}/);
    if (rest !== undefined) {
      const { items } = await ask(list);
      if (items.length === 0) throw new Error(`${list} is empty, so ${route} cannot be compared.`);
      for (const { id, name, example } of items.slice(0, ITEMS_ASKED_OF[list.split('/').at(-1)])) {
        // A group is named by any of its findings.
        await ask(`${list}/${id ?? name ?? example.id}${rest}`);
      }
    } else if (takes('control')) {
      for (const { benchmark, id } of (await ask('/api/v1/controls')).items)
        await ask(`${route}?${new URLSearchParams({ benchmark, control: id })}`);
    } else if (takes('format')) {
      for (const format of ['csv', 'json']) await ask(`${route}?format=${format}`);
    } else {
      await ask(route);
      let page = takes('cursor') ? await ask(`${route}?limit=4`) : {};
      while (page.nextCursor) page = await ask(`${route}?limit=4&cursor=${encodeURIComponent(page.nextCursor)}`);
    }
  }
  const earlier = after(installation.clock(), -8 * DAY).toISOString();
  for (const query of ['status=resolved', 'status=waived', `at=${earlier}`, 'q=Gr%C3%B6'])
    await ask(`/api/v1/findings?${query}`);
  await ask('/api/v1/hosts?retired=true');
  return answers;
}

/** Uses each credential, which changes the installation. */
export async function checkStillWorks({ call, advance }: Installation, credentials: Credentials) {
  const viewer = bearer(credentials.viewerToken);
  await call('POST', 'session', {}, { username: 'admin', password: credentials.password });
  await call('POST', 'session/link', {}, { token: credentials.link });
  await call('POST', 'agent/enrol', bearer(credentials.enrolToken), { host: { hostname: 'new-1' } });
  await rejects(call('GET', 'hosts', bearer(credentials.revokedToken)), /gave 401/);

  const scan = report(advance(MINUTE), { sequence: 50, findings: [finding('/srv/shared'), finding('/srv/new')] });
  const { outcome, opened, resolved } = await call('POST', 'agent/reports', bearer(credentials.hostKey), scan);
  deepStrictEqual({ outcome, opened, resolved }, { outcome: 'applied', opened: 1, resolved: 1 });
  deepStrictEqual((await call('GET', 'findings?order=newest', viewer)).items[0].path, '/srv/new');
}
