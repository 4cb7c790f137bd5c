import { expect, test } from 'vitest';
import { after, DAY } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

test('an extended waiver is the same waiver, and a lapsed one gets a successor that leaves the gap', async () => {
  const server = await testServer();
  await (await server.enrol()).scan({ findings: [finding('/a')] });
  const start = server.clock();
  const day = (days: number) => after(start, days * DAY).toISOString();
  const { id } = (
    await server.asAdmin('POST', 'waivers', { rule: RULE, path: '/a', reason: 'Known', expiresAt: day(2) })
  ).json();
  const extend = (days: number) => server.asAdmin('POST', `waivers/${id}/extend`, { expiresAt: day(days) });
  const waived = async (query = {}) => (await server.get('findings', { status: 'waived', ...query })).items.length;
  expect((await server.get('overview')).expiringWaivers).toBe(1);
  expect((await extend(1)).statusCode).toBe(400);
  expect((await extend(30)).json()).toMatchObject({ id, expiresAt: day(30), matched: 1, expiresSoon: false });
  expect((await server.get('overview')).expiringWaivers).toBe(0);
  server.advance(29 * DAY);
  expect(await waived({ waiver: id })).toBe(1);
  server.advance(2 * DAY);
  expect(await waived()).toBe(0);
  expect((await extend(60)).json()).toMatchObject({ id: expect.not.stringMatching(id), reason: 'Known', matched: 1 });
  expect([await waived({ at: day(10) }), await waived({ at: day(30.5) }), await waived()]).toEqual([1, 0, 1]);
});
