import { expect, test } from 'vitest';
import { testServer } from '../../testing/test-server.ts';
import { findHostByKey } from './host-keys.ts';

test('keys that are looked up together each get their own host, or none', async () => {
  const server = await testServer();
  const [one, other] = [await server.enrol(), await server.enrol()];
  const callers = Array.from({ length: 1200 }, (_, index) => [one, { key: `hwk_${index}` }, other][index % 3]);
  const found = await Promise.all(callers.map(({ key }) => findHostByKey(server.database, key)));
  expect(found.map((host) => host?.id)).toEqual(callers.map(({ id }) => id));
});
