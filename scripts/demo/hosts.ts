import { createHash } from 'node:crypto';
import type { System } from './root.ts';

export interface DemoHost {
  name: string;
  role: string;
  environment: string;
  system: System;
  /** The days, counted from the start, on which it first and last reports. */
  firstDay: number;
  lastDay: number;
}

export const DAYS = 56;

const DEBIAN: System = { id: 'debian', version: '12', name: 'Debian GNU/Linux 12 (bookworm)', systemd: 252 };
const UBUNTU: System = { id: 'ubuntu', version: '24.04', name: 'Ubuntu 24.04 LTS', systemd: 255 };
const ROLES: [role: string, hosts: number, system: System][] = [
  ['web', 12, DEBIAN],
  ['api', 10, UBUNTU],
  ['db', 6, DEBIAN],
  ['cache', 4, DEBIAN],
  ['ci', 5, UBUNTU],
  ['mail', 3, DEBIAN],
];

const LATE_COMERS: Record<string, number> = { 'api-09': 20, 'api-10': 20, 'cache-04': 51 };
const GONE_SILENT: Record<string, number> = { 'ci-05': 44, 'mail-03': 52 };

export const HOSTS: DemoHost[] = ROLES.flatMap(([role, count, system]) =>
  Array.from({ length: count }, (_, index) => {
    const name = `${role}-${String(index + 1).padStart(2, '0')}`;
    const environment = index % 4 === 3 ? 'staging' : 'production';
    return { name, role, environment, system, firstDay: LATE_COMERS[name] ?? 0, lastDay: GONE_SILENT[name] ?? DAYS };
  }),
);

/** A number from 0 to 1 that depends only on its arguments, so that every demo tells the same story. */
export function chance(...about: (string | number)[]): number {
  return createHash('sha256').update(about.join()).digest().readUInt32BE() / 2 ** 32;
}
