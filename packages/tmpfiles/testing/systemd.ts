import { spawnSync } from 'node:child_process';

/**
 * Runs the real systemd-tmpfiles on a scratch root, whose symlinks must be relative: --root does not confine it.
 * `daysAhead` moves its clock with faketime, since ctime and btime cannot be backdated.
 */
export function runSystemdTmpfiles(root: { path: string }, flags: string[], { daysAhead = 0 } = {}) {
  if (!/\/hierwatch-[^/]+$/.test(root.path)) throw new Error(`${root.path} is no scratch root.`);
  const clock = daysAhead ? ['faketime', '-f', `+${daysAhead}d`] : [];
  const [command, ...rest] = [...clock, 'systemd-tmpfiles', `--root=${root.path}`, ...flags];
  const env = { PATH: process.env.PATH, NO_FAKE_STAT: '1', SYSTEMD_LOG_TARGET: 'console', SYSTEMD_COLORS: '0' };
  const { status, stderr, error } = spawnSync(command, rest, {
    env,
    encoding: 'latin1',
    timeout: 60_000,
    maxBuffer: 2 ** 28,
  });
  if (error) throw error;
  return { status, stderr };
}

export function installedSystemdVersion() {
  return Number(/\d+/.exec(spawnSync('systemd-tmpfiles', ['--version'], { encoding: 'utf8' }).stdout)?.[0]);
}

// Messages about a line that is kept, or is dropped without being invalid.
const NOT_A_REJECTION =
  /Duplicate line|don't take argument|legacy directory|Failed to (?:parse ACL|parse extended attribute|resolve specifier)|Malformed extended/;

/**
 * Each line that the real parser rejects, as "name.conf:line". Of those with bad file attributes there is only a
 * count, because systemd does not say where they are. With --clean it creates nothing.
 */
export function linesRejectedBySystemd(root: { path: string }, flags: string[] = []) {
  const { stderr } = runSystemdTmpfiles(root, ['--clean', ...flags]);
  const messages = [...stderr.matchAll(/^\/\S*\/tmpfiles\.d\/([^/\n]+\.conf:\d+): (.*)$/gm)];
  return {
    places: new Set(messages.filter(([, , text]) => !NOT_A_REJECTION.test(text)).map(([, place]) => place)),
    badAttributes: stderr.match(/^(?:Unknown|Setting) file attribute /gm)?.length ?? 0,
  };
}
