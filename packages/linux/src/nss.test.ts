import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { askNss } from './nss.ts';

test.each(['passwd', 'group'] as const)('%s answers agree with getent', (database) => {
  for (const line of execFileSync('getent', [database], { encoding: 'latin1' }).trim().split('\n').slice(0, 5)) {
    const [name, , id] = line.split(':');
    expect(askNss(database, name)).toEqual({ name, id: Number(id) });
    expect(askNss(database, Number(id))).toEqual({ name, id: Number(id) });
  }
  expect(askNss(database, 'no-such-account')).toBe('absent');
});
