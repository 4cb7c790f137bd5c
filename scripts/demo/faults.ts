import { execFileSync } from 'node:child_process';
import { after, DAY } from '../../apps/server/src/platform/time.ts';
import type { DemoRoot } from './root.ts';

export interface Fault {
  /** The hosts that can have it, by the start of their names. All, if absent. */
  roles?: string[];
  /** The share of those that have it on the first day. */
  atFirst: number;
  /** The chances that, on any one day, it appears and that somebody mends it. */
  appears: number;
  mended: number;
  plant(root: DemoRoot, now: Date): unknown;
  mend(root: DemoRoot): unknown;
}

function tmpfilesFault(name: string, content: string): Pick<Fault, 'plant' | 'mend'> {
  const file = `/etc/tmpfiles.d/${name}.conf`;
  return { plant: (root) => root.file(file, content), mend: (root) => root.remove(file) };
}

export const UPLOADS = '/srv/shop/uploads';
export const BUILD_CACHE = '/var/cache/build';

/** What a bad release does to every web server at once. */
export const BAD_RELEASE: Fault = {
  roles: ['web'],
  atFirst: 0,
  appears: 0,
  mended: 0.06,
  plant: (root) => root.directory(UPLOADS, 0o777).ship('shop', UPLOADS),
  mend: (root) => root.setMode(UPLOADS, 0o755),
};

export const FAULTS: Fault[] = [
  BAD_RELEASE,
  {
    atFirst: 0.35,
    appears: 0.003,
    mended: 0.06,
    plant: (root, now) =>
      root.file('/var/tmp/dump.sql.gz', 'x'.repeat(300_000)).lastUsed('/var/tmp/dump.sql.gz', after(now, -40 * DAY)),
    mend: (root) => root.remove('/var/tmp/dump.sql.gz'),
  },
  {
    roles: ['web', 'api', 'mail'],
    atFirst: 0.25,
    appears: 0.002,
    mended: 0.09,
    plant: (root) => root.file('/etc/cron.d/cleanup', '', 0o666),
    mend: (root) => root.setMode('/etc/cron.d/cleanup', 0o644),
  },
  {
    roles: ['ci'],
    atFirst: 1,
    appears: 0,
    mended: 0,
    plant: (root) => root.directory(BUILD_CACHE, 0o1777),
    mend: (root) => root.remove(BUILD_CACHE),
  },
  {
    roles: ['db', 'cache'],
    atFirst: 0.4,
    appears: 0.01,
    mended: 0.05,
    plant: (root) =>
      root.directory('/var/lib/backup', 0o775).file('/etc/tmpfiles.d/backup.conf', 'd /var/lib/backup 0700 - -\n'),
    mend: (root) => root.setMode('/var/lib/backup', 0o700),
  },
  {
    roles: ['api', 'ci'],
    atFirst: 0.1,
    appears: 0.004,
    mended: 0.1,
    plant: (root) => root.file('/opt/tools/netdiag', '', 0o4755),
    mend: (root) => root.remove('/opt/tools'),
  },
  {
    roles: ['api'],
    atFirst: 0.4,
    appears: 0.004,
    mended: 0.04,
    ...tmpfilesFault('sessions', 'e /var/lib/sessions - - - 14 days\n'),
  },
  {
    atFirst: 0.08,
    appears: 0.002,
    mended: 0.06,
    ...tmpfilesFault('exporter', 'd /run/exporter 0750 exporter exporter\n'),
  },
  {
    roles: ['db', 'mail'],
    atFirst: 0.4,
    appears: 0.004,
    mended: 0.01,
    ...tmpfilesFault('zz-local', 'd /var/log 0750 - -\n'),
  },
  {
    atFirst: 0.15,
    appears: 0.003,
    mended: 0.02,
    plant: (root) => root.directory('/backup-old'),
    mend: (root) => root.remove('/backup-old'),
  },
  {
    roles: ['mail', 'cache'],
    atFirst: 0.5,
    appears: 0.005,
    mended: 0.02,
    plant: (root) => execFileSync('mkfifo', [`${root.directory('/var/lib/relay').path}/var/lib/relay/control`]),
    mend: (root) => root.remove('/var/lib/relay'),
  },
];
