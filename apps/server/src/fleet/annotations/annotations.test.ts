import { expect, test } from 'vitest';
import { createToken } from '../../access/auth/tokens.ts';
import { finding } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';

test('an assignee and notes outlast rescans, a reopening and an adoption, and are exported and logged', async () => {
  const server = await testServer();
  const [a, b] = [await server.enrol('a'), await server.enrol('b')];
  for (const host of [a, b]) await host.scan({ findings: [finding('/x'), finding('/y')] });
  await server.asAdmin('PUT', `hosts/${a.id}/labels`, { labels: { team: 'pay' } });
  await server.asAdmin('POST', 'users', { username: 'ann', role: 'operator', labels: ['team=pay'] });
  const groupIds = [(await server.get('finding-groups')).items[0].example.id];
  expect((await server.asAdmin('POST', 'assignments', { groupIds, assignee: 'ann' })).json()).toMatchObject({
    done: 1,
    failed: [{ detail: 'ann cannot see b.' }],
  });
  expect((await server.asAdmin('POST', 'notes', { groupIds, text: '=Asked the vendor' })).json().done).toBe(2);

  await a.scan({ findings: [] });
  server.advance();
  const again = await server.enrol('a');
  await again.scan({ findings: [finding('/x')] });
  await server.asAdmin('POST', `hosts/${again.id}/adopt`, { previousHostId: a.id });
  const notes = [{ text: '=Asked the vendor' }];
  expect((await again.view()).labels.assigned).toEqual({ team: 'pay' });
  expect((await server.get('findings', { assignee: 'ann' })).items).toMatchObject([
    { host: { id: again.id }, path: '/x', assignee: 'ann', notes },
  ]);
  expect((await server.get('findings', { assignee: '@none' })).items).toHaveLength(2);
  expect((await server.get('finding-groups')).items).toMatchObject([
    { assignees: ['ann'], notes },
    { assignees: [], notes: [] },
  ]);
  expect((await server.request('exports/findings', { format: 'csv', assignee: 'ann' })).body).toMatch(
    /ann.*: =Asked the vendor/,
  );
  expect((await server.asAdmin('GET', 'audit-log?action=finding')).json().items).toMatchObject([
    { action: 'finding.note', subject: expect.stringContaining('/x'), details: { findings: 2 } },
    { action: 'finding.assign', details: { assignee: 'ann', hosts: ['a'] } },
  ]);
});

test('a note needs a choice of findings, and the team that has all its hosts reads it in the audit log', async () => {
  const server = await testServer();
  for (const name of ['a', 'b']) {
    const host = await server.enrol(name);
    await host.scan({ findings: [finding('/x')] });
    await server.asAdmin('PUT', `hosts/${host.id}/labels`, { labels: { team: 'pay', role: name } });
  }
  expect((await server.asAdmin('POST', 'notes', { text: 'Seen' })).statusCode).toBe(400);
  await server.asAdmin('POST', 'notes', { filter: {}, text: 'Seen' });
  const entriesFor = async (label: string) => {
    const headers = bearer(await createToken(server, { role: 'admin', labels: [label] }));
    return (await server.app.inject({ url: '/api/v1/audit-log?action=finding', headers })).json().items.length;
  };
  expect([await entriesFor('team=pay'), await entriesFor('role=a')]).toEqual([1, 0]);
});
