import { type Bytes, isBelow, PROFILES } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Rule } from '../rule.ts';
import { anssi, cis, stig } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';

const DYNAMIC_IDS = { first: 61_184, last: 65_519 };
const DYNAMIC_USER_DIRECTORIES = ['/var/lib/private', '/var/cache/private', '/var/log/private', '/run/private'];

/** Anywhere else, what a dynamic user left behind falls to the next service that gets the id. */
function isDynamicUserState(path: Bytes, ids: number[]): boolean {
  return (
    ids.every((id) => id >= DYNAMIC_IDS.first && id <= DYNAMIC_IDS.last) &&
    DYNAMIC_USER_DIRECTORIES.some((directory) => isBelow(path, directory))
  );
}

function describeIds({ uid, gid }: Entry, withUid: boolean, withGid: boolean): Bytes {
  return [withUid && `uid ${uid}`, withGid && `gid ${gid}`].filter(Boolean).join(' and ');
}

export const unownedFile: Rule = {
  info: {
    id: 'unowned-file',
    title: 'Owner or group that belongs to no account',
    severity: 'medium',
    description:
      'An entry’s uid or gid belongs to no account and to no range in /etc/subuid or /etc/subgid. A directory’s ' +
      'finding stands for everything in it that has the same id.',
    rationale:
      'The next account that is given this number owns the files at once, with whatever they hold. Such files are ' +
      'usually left by a deleted account, or by an archive that was unpacked as root.',
    fix: 'Find out whose it was. Then give it to an existing account, or archive and remove it.',
    references: [],
    controls: [...cis('7.1.12'), ...stig('232255', '232250'), ...anssi('R53')],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['file', 'directory', 'symlink', 'fifo', 'socket', 'character-device', 'block-device'],
    check(entry, context, { parent }): void {
      // An id that the directory has too was judged there.
      const { uid, gid } = entry;
      const { accounts } = context.facts;
      const user = uid === parent?.uid || accounts.claimsUid(uid);
      const group = gid === parent?.gid || accounts.claimsGid(gid);
      if (user && group) return;

      const { path } = entry;
      const isExempt = isDynamicUserState(path, [...(user ? [] : [uid]), ...(group ? [] : [gid])]);
      if (!isExempt && (user === undefined || group === undefined)) {
        const ids = describeIds(entry, user === undefined, group === undefined);
        const explanation = `Not judged: the lookup of ${ids} failed, or needs a directory service that could not be asked.`;
        context.unseen({ path, reason: 'lookup-failed', explanation, deliberate: false });
        if (user !== false && group !== false) return;
      }
      const below = entry.type === 'directory' ? ' This stands for everything in it with the same owner or group.' : '';
      context.report({
        path,
        stat: entry,
        message: `No account has ${describeIds(entry, user === false, group === false)}.${below}`,
        observed: describeAccess(entry, context.facts),
        expected: 'an owner and a group that exist',
        exemption: isExempt
          ? 'The state of a service with DynamicUser=, whose account exists only while it runs.'
          : undefined,
      });
    },
  },
};
