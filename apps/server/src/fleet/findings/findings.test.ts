import { expect, test } from 'vitest';
import { finding, gap, RULE, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { insertFindings, reviseFindings } from '../history/finding-statements.ts';
import { factColumns } from '../hosts/identity.ts';

test('a finding comes back with every field, resolves, and returns as a new interval', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const full = finding(`/srv/<b>'"%_\\x0a\\\\é😀`, {
    discriminator: '007',
    fix: { advice: 'Remove it', command: 'chmod o-w -- /srv/x' },
    node: { type: 'file', mode: '0666', uid: 0, gid: 4294967294, inode: '18446744073709551615' },
    package: 'base-files',
    source: { file: '/etc/tmpfiles.d/a.conf', line: 3 },
    details: { count: 2, odd: ['\0', '\ud800', null] },
  });
  expect(await host.scan({ findings: [full] })).toMatchObject({ outcome: 'applied', opened: 1, resolved: 0 });
  const first = {
    ...full,
    id: expect.any(String),
    host: { id: host.id, name: 'web-1' },
    firstSeenAt: '2026-03-02T07:00:00.000Z',
  };
  expect((await server.get('findings')).items).toEqual([
    { ...first, status: 'open', resolvedAt: null, resolution: null, waiver: null, assignee: null, notes: [] },
  ]);

  expect(await host.scan()).toMatchObject({ opened: 0, resolved: 1 });
  await host.scan({ findings: [full] });
  expect((await server.get('findings', { status: 'resolved' })).items).toEqual([
    {
      ...first,
      status: 'resolved',
      resolvedAt: '2026-03-02T08:00:00.000Z',
      resolution: 'fixed',
      waiver: null,
      assignee: null,
      notes: [],
    },
  ]);
  expect((await server.get('findings')).items).toMatchObject([{ firstSeenAt: '2026-03-02T09:00:00.000Z' }]);
  expect((await server.get('findings', { status: 'waived' })).items).toEqual([]);
});

test('changed evidence keeps the finding and its first sighting', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan({ findings: [finding('/var/tmp/a', { details: { count: 1 } })] });
  const [before] = (await server.get('findings')).items;
  const receipt = await host.scan({ findings: [finding('/var/tmp/a', { details: { count: 2 }, severity: 'high' })] });
  expect(receipt).toMatchObject({ opened: 0, resolved: 0 });
  expect((await server.get('findings')).items).toEqual([{ ...before, details: { count: 2 }, severity: 'high' }]);
  expect((await server.get('findings', { at: '2026-03-02T08:30:00+01:00' })).items).toEqual([before]);
});

test.each([
  ['under a gap', { gaps: [gap('/srv')] }],
  ['beyond a cap', { rules: [ruleResult({ count: 9, unlistedFrom: '/srv/a' })] }],
  ['whose rule did not run', { rules: [ruleResult({ id: 'other' })] }],
])('a finding %s keeps its host non-compliant until a scan sees the place', async (_name, coverage) => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan({ findings: [finding('/srv/a')] });
  await host.scan(coverage);
  expect(await server.get(`hosts/${host.id}`)).toMatchObject({ state: 'non-compliant', openFindings: { medium: 1 } });
  expect(await host.scan()).toMatchObject({ resolved: 1 });
  expect(await server.get(`hosts/${host.id}`)).toMatchObject({ state: 'compliant', score: 100 });
});

test('filters select by host id, hostname, rule and severity', async () => {
  const server = await testServer();
  const one = await server.enrol('web');
  await one.scan({ findings: [finding('/one'), finding('/one', { rule: 'other', severity: 'low' })] });
  await (await server.enrol('web')).scan({ findings: [finding('/twin')] });
  await (await server.enrol(one.id)).scan({ findings: [finding('/namesake')] });
  const paths = async (query) => (await server.get('findings', query)).items.map(({ path }) => path);

  expect(await paths({ host: one.id })).toEqual(['/one', '/one']);
  expect(await paths({ host: 'web', rule: RULE })).toEqual(['/one', '/twin']);
  expect(await paths({ severity: 'low' })).toEqual(['/one']);
  expect(await paths({ host: 'w%' })).toEqual([]);
  expect(await paths({ at: '0000-01-01T00:00:00+23:00' })).toEqual([]);
  expect(await paths({ at: '9999-12-31T23:59:59-23:00' })).toHaveLength(4);
});

test('pages hold each finding once, also when findings resolve between them', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const paths = Array.from({ length: 2500 }, (_, index) => `/srv/${String(index).padStart(4, '0')}`);
  await host.scan({ findings: paths.toReversed().map((path) => finding(path)) });
  expect((await server.get('findings', { limit: '1000', at: server.clock().toISOString() })).items).toHaveLength(1000);

  const pages = [await server.get('findings', { limit: '1000' })];
  await host.scan({ findings: paths.slice(500).map((path) => finding(path)) });
  while (pages.at(-1).nextCursor)
    pages.push(await server.get('findings', { limit: '1000', cursor: pages.at(-1).nextCursor }));
  expect(pages.flatMap(({ items }) => items.map(({ path }) => path))).toEqual(paths);
});

test.each([
  ['cursor', 'nonsense'],
  ['limit', '1001'],
  ['status', 'closed'],
  ['at', 'yesterday'],
])('a bad %s is refused by name', async (name, value) => {
  const response = await (await testServer()).request('findings', { [name]: value });
  expect(response.json()).toMatchObject({ status: 400, detail: expect.stringContaining(name) });
});

test('the largest page can span as many hosts, all of one name, with changed findings', async () => {
  const server = await testServer();
  const [before, at] = [server.clock(), server.advance()];
  const ids = Array.from({ length: 1100 }, (_, index) => index + 1);
  await server.database.write(async (queries) => {
    const host = { ...factColumns({ hostname: 'localhost' }), enrolledAt: before, lastSeenAt: at };
    await queries.host.createMany({ data: ids.map((id) => ({ ...host, id: `h${id}`, keyHash: `k${id}` })) });
    const { rule, path, severity, ...rest } = finding('/a');
    const row = {
      rule,
      path,
      severity,
      discriminator: '',
      readEvidence: () => JSON.stringify(rest),
      evidenceHash: '',
    };
    await insertFindings(
      queries,
      ids.map((id) => ({ ...row, hostId: `h${id}`, at: before })),
    );
    await reviseFindings(
      queries,
      ids.map((id) => ({ ...row, id, at, severity: 'high' })),
    );
  });
  const { items } = await server.get('findings', { host: 'localhost', limit: '1000', at: before.toISOString() });
  expect(items.map(({ host, severity }) => `${host.id} ${severity}`)).toEqual(
    ids.slice(0, 1000).map((id) => `h${id} medium`),
  );
});
