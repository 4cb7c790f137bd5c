// Runs the real systemd-tmpfiles: the installed one, or another version from Debian's archive.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { needs } from '@hierwatch/linux/testing';

export const TESTED_VERSIONS = [247, 252, 254, 257, 262];

const REPOSITORY = fileURLToPath(new URL('../../../', import.meta.url));
const CACHE = `${REPOSITORY}node_modules/.cache/hierwatch`;

export interface Systemd {
  version: number;
  command: string;
  /** The library that moves its clock. A fetched version loads its own. */
  preload?: string;
}

let installed: Systemd | undefined;
const fetches = new Map<number, { status: number | null; stderr: string }>();

function versionOf(command: string) {
  return Number(/\d+/.exec(spawnSync(command, ['--version'], { encoding: 'utf8' }).stdout)?.[0]);
}

function installedSystemd(): Systemd {
  installed ??= {
    version: versionOf('systemd-tmpfiles'),
    command: 'systemd-tmpfiles',
    preload: '/usr/$LIB/faketime/libfaketime.so.1',
  };
  return installed;
}

export function installedSystemdVersion() {
  return installedSystemd().version;
}

/**
 * That version of systemd-tmpfiles, fetched on first use, or a newer one if Debian's sid has moved on. If the fetch
 * fails, the test is skipped with the reason, or fails in CI.
 */
export function needsSystemd(context, version: number): Systemd {
  if (installedSystemd().version === version) return installedSystemd();
  // Most comparisons need root, so nothing is downloaded without it.
  needs(context, 'root');
  const directory = `${CACHE}/systemd-${version}`;
  const command = `${directory}/systemd-tmpfiles`;
  if (existsSync(command)) return { version: versionOf(command), command };

  needs(context, 'apt-get', 'dpkg-deb', 'flock');
  if (!fetches.has(version)) {
    mkdirSync(CACHE, { recursive: true });
    // The lock makes other test files wait for the same download.
    const script = [`${directory}.lock`, `${REPOSITORY}scripts/fetch-systemd-tmpfiles.sh`, String(version), directory];
    fetches.set(version, spawnSync('flock', script, { encoding: 'utf8' }));
  }
  const { status, stderr } = fetches.get(version);
  if (status === 0) return { version: versionOf(command), command };
  const reason = `needs systemd ${version}: ${stderr.trim()}`;
  if (process.env.CI) throw new Error(`No test may skip in CI, and this one ${reason}`);
  return context.skip(reason);
}

/** `secondsAhead` moves systemd's clock with libfaketime, because ctime and btime cannot be backdated. */
export function environmentFor({ preload }: Systemd, secondsAhead: number): Record<string, string> {
  const clock = { FAKETIME: `+${secondsAhead}`, NO_FAKE_STAT: '1', ...(preload && { LD_PRELOAD: preload }) };
  return { LC_ALL: 'C', SYSTEMD_LOG_TARGET: 'console', SYSTEMD_COLORS: '0', ...(secondsAhead > 0 && clock) };
}

/** Runs it on a scratch root, whose symlinks must be relative: --root does not confine it. */
export function runSystemdTmpfiles(
  root: { path: string },
  flags: string[],
  { daysAhead = 0, systemd = installedSystemd() } = {},
) {
  if (!/\/hierwatch-[^/]+$/.test(root.path)) throw new Error(`${root.path} is not a scratch root.`);
  const { status, stderr, error } = spawnSync(systemd.command, [`--root=${root.path}`, ...flags], {
    env: { PATH: process.env.PATH, ...environmentFor(systemd, daysAhead * 86_400) },
    encoding: 'latin1',
    timeout: 60_000,
    maxBuffer: 2 ** 28,
  });
  if (error) throw error;
  return { status, stderr };
}

// Messages about a line that is kept, or is dropped without being invalid.
const NOT_A_REJECTION = [
  /^Duplicate line/,
  // Without ", ignoring", the line is rejected.
  /don't take argument fields, ignoring/,
  /legacy directory/,
  /^Copy source path .* does not exist/,
  /^Failed to (?:parse ACL|parse extended attribute|resolve specifier)/,
  /^Malformed extended/,
];

/**
 * The lines that systemd's messages reject, as "name.conf:line". Those with bad file attributes are only counted,
 * because systemd does not say where they are.
 */
export function rejectionsIn(stderr: string) {
  const messages = [...stderr.matchAll(/^\/\S*\/tmpfiles\.d\/([^/\n]+\.conf:\d+): (.*)$/gm)];
  const rejections = messages.filter(([, , text]) => !NOT_A_REJECTION.some((pattern) => pattern.test(text)));
  return {
    places: new Set(rejections.map(([, place]) => place)),
    badAttributes: stderr.match(/^(?:Unknown|Setting) file attribute /gm)?.length ?? 0,
  };
}
