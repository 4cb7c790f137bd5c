import { type Bytes, isAtOrBelow, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Facts } from '../../../rule.ts';
import { renderLine, typeWord } from '../line-text.ts';
import type { Harm, Hazard } from './hazard.ts';

const VOLATILE = ['/run', '/dev', '/var/run', '/var/lock'];
/** A name that says that the contents can be lost, such as tmp, .cache or php-sessions. */
const DISPOSABLE_NAME = /(?:^|[-_.])(?:te?mp(?:dir)?|caches?|scratch|run|locks?|pids?|sockets?|sessions?|trash)$/i;

function isDisposable(path: Bytes): boolean {
  // Programs may count on /var/tmp to outlast a boot.
  if (path === '/var/tmp') return false;
  return VOLATILE.some((top) => isAtOrBelow(path, top)) || pathComponents(path).some((n) => DISPOSABLE_NAME.test(n));
}

function isInMemory(path: Bytes, { tree }: Facts): boolean {
  for (let place = path; place !== '/'; place = parentPath(place)) {
    const mount = tree.mounts.at(place);
    if (mount) return mount.type === 'tmpfs' || mount.type === 'ramfs';
  }
  return false;
}

/** `D /opt/shop 0755 root root` */
export const emptiedAtBoot: Hazard = {
  id: 'emptied-at-boot',
  judge(line, { config, user }, { facts }): Harm | undefined {
    if (line.type !== 'D' || isDisposable(line.path)) return undefined;
    if (!facts.tmpfilesQueries.linesAt(config.boot, line.path).includes(line)) return undefined;
    const real = user ? line.path : facts.realPath(line.path);
    if (isDisposable(real) || isInMemory(real, facts)) return undefined;
    const when = user ? "whenever the user's service manager starts" : 'at every boot';
    return {
      severity: 'high',
      message: `Type D deletes everything in ${line.path} ${when}, whatever its age, and this is a place for lasting data.`,
      corrected: [renderLine(line, { type: typeWord(line, { letter: 'd' }) })],
      note: 'Type d creates the directory and leaves its contents. What is meant to go at boot belongs below /run.',
    };
  },
};
