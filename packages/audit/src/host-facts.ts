import { createHmac } from 'node:crypto';
import { hostname, machine, release } from 'node:os';
import { type HostFacts, toBytes } from '@hierwatch/contracts';
import { detectSystemdVersion, ifSeen, readBootId, readMachineId, readOsRelease, type Tree } from '@hierwatch/linux';
import { reportText } from './engine/report-text.ts';

const MAX_HOSTNAME_FILE_BYTES = 64 * 1024;
const MAX_NAME_LENGTH = 255;

function imageHostname(tree: Tree): string | undefined {
  const content = ifSeen(() => tree.readFile('/etc/hostname', MAX_HOSTNAME_FILE_BYTES));
  return content
    ?.replace(/^\xef\xbb\xbf/, '')
    .match(/^[ \t]*([^#\s][^\r\n]*)/m)?.[1]
    ?.replace(/[ \t]+$/, '');
}

/** These facts only label a report, so one that cannot be read is left out. */
export function readHostFacts(tree: Tree): HostFacts {
  const os = ifSeen(() => readOsRelease(tree));
  const osField = (key: string, fallback: string): string => reportText(os?.get(key) ?? fallback, MAX_NAME_LENGTH);
  const machineId = ifSeen(() => readMachineId(tree));
  return {
    hostname: reportText((!tree.live && imageHostname(tree)) || toBytes(hostname()) || 'localhost'),
    // machine-id(5) asks that the id be hashed with a key of the application's own before it goes anywhere.
    machineIdHash: machineId && createHmac('sha256', 'hierwatch').update(machineId).digest('hex').slice(0, 32),
    bootId: readBootId(),
    os: os && { id: osField('ID', 'linux'), version: osField('VERSION_ID', ''), name: osField('PRETTY_NAME', 'Linux') },
    kernel: tree.live ? release() : undefined,
    architecture: tree.live ? machine() : undefined,
    systemdVersion: ifSeen(() => detectSystemdVersion(tree)),
  };
}
