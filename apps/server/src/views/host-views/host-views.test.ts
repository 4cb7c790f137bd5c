import { isAtOrBelow } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { finding, gap, RULE, report, ruleResult } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

async function serverWithHost(hostname?: string) {
  const server = await testServer();
  const host = await server.enrol(hostname);
  const view = (name: string, query = {}) => server.get(`hosts/${host.id}/${name}`, query);
  const scanIds = async () => (await server.get('scans', { host: host.id })).items.map(({ id }) => id).reverse();
  return { server, host, view, scanIds };
}

const at = (...paths: string[]) => paths.map((path) => finding(path));

test('counts are by rule, worst first, and say what a cap hides', async () => {
  const { host, view } = await serverWithHost();
  const rules = [ruleResult({ count: 40, unlistedFrom: '/z' }), ruleResult({ id: 'zz', count: 1 })];
  await host.scan({ findings: at('/gone') });
  await host.scan({
    findings: [...at('/a%/x', '/a%', '/ab/x', '/A%/x'), finding('/b', { rule: 'zz', severity: 'high' })],
    rules,
  });

  expect((await view('finding-counts')).items).toEqual([
    { rule: 'zz', severity: 'high', total: 1, unlisted: 0 },
    { rule: RULE, severity: 'medium', total: 4, unlisted: 36 },
  ]);
  expect((await view('finding-counts', { under: '/a%/' })).items).toMatchObject([{ total: 2 }]);
  expect((await view('finding-counts', { status: 'resolved' })).items).toMatchObject([{ total: 1, unlisted: 0 }]);
});

test('the hierarchy has purposes, marks and pages, and joins a deep chain into one place', async () => {
  const { host, view } = await serverWithHost();
  const deep = `/srv${'/d'.repeat(2000)}`;
  await host.scan({
    findings: at(`${deep}/a`, `${deep}/b`, '/home/ann/.cache/x', '/var/lib/app/db'),
    gaps: [gap('/home/bob')],
    skipped: [gap('/mnt/share')],
  });
  const level = async (path: string) => (await view('hierarchy', { path })).items;

  const top = await view('hierarchy');
  expect(top.place).toMatchObject({ path: '/', findings: { medium: 4 }, gaps: 1, skipped: 1 });
  expect(top.items).toContainEqual(
    expect.objectContaining({ path: '/boot', hasChildren: false, purpose: expect.stringMatching(/Kernels/) }),
  );
  expect(await level('/srv')).toMatchObject([{ path: deep, branch: '/srv/d', purpose: null, hasChildren: true }]);
  expect(await level('/home')).toMatchObject([
    { path: '/home/ann', purpose: 'A user’s own files.', findings: { medium: 1 } },
    { path: '/home/bob', marks: [{ kind: 'gap', message: 'Permission denied' }] },
  ]);
  const first = await view('hierarchy', { path: deep, limit: '1' });
  const second = await view('hierarchy', { path: deep, limit: '1', cursor: first.nextCursor });
  expect([first, second]).toMatchObject([
    { total: 2, items: [{ path: `${deep}/a` }] },
    { nextCursor: null, items: [{ path: `${deep}/b`, hasChildren: false }] },
  ]);
});

test('expanding the hierarchy reaches every finding, with the true count at each place', async () => {
  const { host, view } = await serverWithHost();
  const name = fc.constantFrom('a', 'a.b', 'a0', 'A', '%', '_', '😀', '\\x0a');
  const path = fc.array(name, { minLength: 1, maxLength: 4 }).map((names) => `/srv/${names.join('/')}`);
  const property = fc.asyncProperty(fc.uniqueArray(path, { maxLength: 12 }), async (paths) => {
    await host.scan({ findings: at(...paths) });
    const reached = [];
    for (const pending = ['/srv']; pending.length > 0; ) {
      for (const place of (await view('hierarchy', { path: pending.pop() })).items) {
        for (const top of [place.path, place.branch]) {
          expect(place.findings.medium).toBe(paths.filter((each) => isAtOrBelow(each, top)).length);
        }
        reached.push(place.path);
        if (place.hasChildren) pending.push(place.path);
      }
    }
    expect(reached).toEqual(expect.arrayContaining(paths));
  });
  await fc.assert(property, { seed: 6, numRuns: 15 });
});

test('the difference between two scans is net of what happened between them', async () => {
  const { server, host, scanIds } = await serverWithHost();
  const worse = finding('/worse', { severity: 'high', observed: 'mode 0777' });
  await host.scan({ findings: at('/same', '/fixed', '/back', '/worse', '/wobbles', '/mnt/x') });
  await host.scan({
    findings: [...at('/same', '/brief', '/worse'), finding('/wobbles', { severity: 'low' })],
    skipped: [gap('/mnt')],
  });
  await host.scan({ findings: [...at('/same', '/back', '/wobbles', '/new'), worse] });
  await host.scan({ findings: [] });
  const [first, second, third, fourth] = await scanIds();
  const compare = (to: string, query = {}) => server.get(`scans/${to}/difference`, query);

  const difference = await compare(third, { from: first });
  expect(difference).toMatchObject({
    counts: { new: 1, resolved: 2, changed: 1 },
    rules: [],
    items: [
      { change: 'new', finding: { path: '/new' } },
      { change: 'resolved', finding: { path: '/fixed' }, resolution: 'fixed' },
      { change: 'resolved', finding: { path: '/mnt/x' }, resolution: 'excluded' },
      { change: 'changed', finding: worse, before: { severity: 'medium', observed: 'mode 0666' } },
    ],
  });
  expect(await compare(first, { from: third })).toEqual(difference);
  expect(await compare(first)).toMatchObject({ from: null, counts: { new: 6 } });
  expect(await compare(second, { from: second })).toMatchObject({ items: [] });
  expect(await compare(fourth)).toMatchObject({
    from: { id: third },
    rules: [{ rule: RULE, before: 'fail', after: 'pass' }],
  });

  const query = { from: first, change: 'resolved', limit: '1' };
  const cursor = (await compare(third, query)).nextCursor;
  expect(await compare(third, { ...query, cursor })).toMatchObject({ items: [difference.items[2]], nextCursor: null });
});

test('scans that cannot be compared are refused with the cause', async () => {
  const { server, host, scanIds } = await serverWithHost();
  await host.scan({ sequence: 2 });
  await host.deliver(report(new Date('2026-03-02T06:30:00Z'), { sequence: 1 }));
  await (await server.enrol('web-2')).scan();
  const [applied, late] = await scanIds();
  const detail = async (from: string) => (await server.request(`scans/${applied}/difference`, { from })).json().detail;
  expect(await detail(late)).toMatch(/was superseded/);
  expect(await detail((await server.get('scans')).items[0].id)).toMatch(/different hosts/);
  expect(await detail('x')).toMatch(/no scan/);
});

test('only the latest tmpfiles view is kept, and an unreadable one does not refuse the report', async () => {
  const { host, view } = await serverWithHost();
  const tmpfiles = { totalFiles: 0, files: [], problems: [] };
  expect(await view('tmpfiles')).toEqual({ tmpfiles: null });
  for (const problems of [[], [], ['other']]) {
    await host.scan({ tmpfiles: { ...tmpfiles, problems } });
    expect(await view('tmpfiles')).toEqual({ tmpfiles: { ...tmpfiles, problems } });
  }
  await host.scan({ tmpfiles: { ...tmpfiles, problems: ['raw\nbreak'] } });
  expect(await view('tmpfiles')).toEqual({ tmpfiles: null });
});

test('the fix script has a safe name, and leaves out what is resolved, waived or of another rule', async () => {
  const { server, host, view } = await serverWithHost('-../"web" $(1) é');
  const download = (query = {}) => server.request(`hosts/${host.id}/fix-script`, query);
  expect((await download()).statusCode).toBe(409);
  await host.scan({ findings: at('/srv/gone') });
  await host.scan({ findings: [...at('/srv/open', '/srv/waived'), finding('/srv/other', { rule: 'zz' })] });
  const waiver = {
    rule: RULE,
    path: '/srv/waived',
    reason: 'Agreed with the vendor',
    expiresAt: '2026-04-01T00:00:00Z',
  };
  expect((await server.asAdmin('POST', 'waivers', waiver)).statusCode).toBe(201);

  const { body, headers } = await download();
  expect(headers['content-disposition']).toBe('attachment; filename="hierwatch-fix-web-1.sh"');
  expect(body.match(/\/srv\/\w+/g)).toEqual(['/srv/open', '/srv/other']);
  expect((await download({ rule: 'zz' })).body.match(/\/srv\/\w+/g)).toEqual(['/srv/other']);
  expect((await view('hierarchy')).place.findings.medium).toBe(2);
  expect((await view('finding-counts', { status: 'waived' })).items).toMatchObject([{ rule: RULE, total: 1 }]);
});
