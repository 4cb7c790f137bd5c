// What a made-up fleet's agents say. It follows from each host's number alone, so every run sees the same fleet.
import { randomUUID } from 'node:crypto';
import { catalogue } from '@hierwatch/audit/catalogue';
import type { Finding, HostFacts, ScanReport, TmpfilesView } from '@hierwatch/contracts';

export const ROLES = ['web', 'db', 'cache', 'build', 'mail'];
export const SITES = ['east', 'west', 'north', 'south'];
const SYSTEMS = [
  { id: 'debian', version: '12', name: 'Debian GNU/Linux 12 (bookworm)' },
  { id: 'ubuntu', version: '24.04', name: 'Ubuntu 24.04.1 LTS' },
  { id: 'rhel', version: '9.4', name: 'Red Hat Enterprise Linux 9.4 (Plow)' },
];
const PLACES = ['/srv/www', '/var/lib/app', '/opt/vendor', '/home/deploy', '/var/tmp', '/usr/local/share'];
/** Faults that came with an image, and so stand on thousands of hosts. */
const SHARED_FAULTS = 120;
const FAULTS_PER_CHANGE = 12;

export type Content = Pick<ScanReport, 'rules' | 'gaps' | 'skipped' | 'exempted' | 'findings' | 'tmpfiles'>;

/** A fixed number from 0 up to 1 for each pair. */
export function chance(one: number, other: number): number {
  let mixed = Math.imul(one + 1, 0x9e3779b1) ^ Math.imul(other + 1, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return (Math.imul(mixed ^ (mixed >>> 12), 0x297a2d39) >>> 0) / 2 ** 32;
}

export function pick<Item>(items: readonly Item[], one: number, other: number): Item {
  return items[Math.floor(chance(one, other) * items.length)] as Item;
}

/** One host in five has no findings. The rest have 126 on average. */
export function isFaulty(host: number): boolean {
  return host % 5 !== 4;
}

export function factsOf(host: number): HostFacts & { bootId: string } {
  return {
    hostname: `${pick(ROLES, host, -2)}-${host}.${pick(SITES, host, -3)}.example.org`,
    machineIdHash: host.toString(16).padStart(64, '0'),
    bootId: `00000000-0000-4000-8000-${String(host).padStart(12, '0')}`,
    os: pick(SYSTEMS, host, -4),
    kernel: '6.1.0-28-amd64',
    architecture: 'x64',
    systemdVersion: 252,
    labels: { role: pick(ROLES, host, -2), site: pick(SITES, host, -3) },
  };
}

function fault(owner: number, number: number, path: string): Finding {
  const { id: rule, severity } = pick(catalogue, owner, number);
  return {
    rule,
    severity,
    path,
    message: 'Any local user can change this file, and so what the programs that read it do',
    observed: 'mode 0666, owned by deploy:deploy',
    expected: 'no write access for others',
    fix: {
      advice: 'Take write access away from others, or give the writers a group of their own.',
      command: `chmod o-w -- '${path}'`,
      remedy: { action: 'set', mode: 'o-w' },
    },
    node: { type: 'file', mode: '0666', uid: 1000, gid: 1000, inode: String(Math.floor(chance(number, owner) * 1e8)) },
  };
}

export function sharedFault(number: number): Finding {
  return fault(-2, number, `${pick(PLACES, number, -2)}/common/module-${number}/settings.conf`);
}

export function ownFileName(host: number, number: number): string {
  return `${Math.floor(chance(host, -number - 10) * 2 ** 32).toString(16)}-${number}.dat`;
}

function findingsOf(host: number, changes: number): Finding[] {
  if (!isFaulty(host)) return [];
  const findings: Finding[] = [];
  for (let number = 0; number < SHARED_FAULTS; number += 1)
    if (chance(host, number) < 1 - number / SHARED_FAULTS) findings.push(sharedFault(number));
  const first = changes * FAULTS_PER_CHANGE;
  const own = 12 + Math.floor(chance(host, -5) * 110);
  for (let number = first; number < first + own; number += 1) {
    const directory = `${pick(PLACES, number, host)}/release-${host}/uploads`;
    findings.push(fault(host, number, `${directory}/${ownFileName(host, number)}`));
  }
  return findings;
}

const TMPFILES: TmpfilesView = {
  systemdVersion: 252,
  totalFiles: 20,
  files: Array.from({ length: 20 }, (_, file) => ({
    path: `/usr/lib/tmpfiles.d/service-${file}.conf`,
    state: 'effective',
    totalLines: 6,
    lines: [1, 2, 3, 4, 5, 6].map((line) => ({
      line,
      state: 'effective',
      text: `d /run/service-${file}/part-${line} 0755 root root -`,
    })),
  })),
  problems: [],
};
const SKIPPED = ['/proc', '/sys', '/dev/pts'].map((path) => ({ path, reason: 'virtual', message: 'Not on a disk' }));

/** What the host's scans find after it has changed so many times. Each change mends 12 faults and makes 12. */
export function contentOf(host: number, changes: number): Content {
  return contentWith(findingsOf(host, changes));
}

/** For a very large fleet: three shared faults, and two of its own, of which each change replaces one. */
export function slightContentOf(host: number, changes: number): Content {
  const shared = [0, 1 + (host % 10), 11 + (host % 100)].map(sharedFault);
  const own = [12, 13 + changes].map((number) => fault(host, number, `/srv/uploads/${ownFileName(host, number)}`));
  return contentWith(isFaulty(host) ? [...shared, ...own] : []);
}

function contentWith(findings: Finding[]): Content {
  const rules = catalogue.map(({ id, severity }) => {
    const count = findings.reduce((sum, { rule }) => sum + Number(rule === id), 0);
    return { id, severity, count, status: count > 0 ? ('fail' as const) : ('pass' as const) };
  });
  return { rules, gaps: [], skipped: SKIPPED, exempted: [], findings, tmpfiles: TMPFILES };
}

export function envelopeOf(host: number, sequence: number, at: Date): Omit<ScanReport, keyof Content> {
  const moment = at.toISOString();
  return {
    schemaVersion: 1,
    id: randomUUID(),
    sequence,
    agentVersion: '0.1.0',
    host: factsOf(host),
    profile: 'default',
    root: '/',
    privileged: true,
    startedAt: moment,
    finishedAt: moment,
    asOf: moment,
    entriesScanned: 200_000 + host + sequence,
    complete: true,
  };
}
