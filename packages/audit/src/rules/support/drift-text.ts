import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Accounts } from '@hierwatch/linux';
import type { Drift } from '@hierwatch/tmpfiles';
import { TYPE_NAMES } from './tmpfiles-comparison.ts';

const TAG_ORDER = ['user', 'group', 'mask', 'other'];

/** In getfacl's order and spelling. */
function describeAcl(acl: ReadonlyMap<string, number>, accounts: Accounts): Bytes {
  const entries = [...acl].map(([key, bits]) => {
    const [tag = '', id = ''] = key.split(':');
    const name = id && (tag === 'user' ? accounts.userName(Number(id)) : accounts.groupName(Number(id)));
    const letters = [...'rwx'].map((letter, index) => (bits & (4 >> index) ? letter : '-')).join('');
    return { rank: TAG_ORDER.indexOf(tag), id: id ? Number(id) : -1, text: `${tag}:${name}:${letters}` };
  });
  return entries
    .sort((a, b) => a.rank - b.rank || a.id - b.id)
    .map(({ text }) => text)
    .join(',');
}

/** One side of a drift, as words that can follow "has" or "asks for". */
export function describeSide(drift: Drift, side: 'observed' | 'expected', accounts: Accounts): Bytes {
  switch (drift.aspect) {
    case 'type':
      return TYPE_NAMES[drift[side]];
    case 'mode':
      return `mode ${formatMode(drift[side])}`;
    case 'owner':
      return `owner ${accounts.userName(drift[side])}`;
    case 'group':
      return `group ${accounts.groupName(drift[side])}`;
    case 'target':
      return `the target ${drift[side]}`;
    case 'device':
      return `device number ${drift[side]}`;
    case 'attributes':
      return drift[side] ? `the file attributes "${drift[side]}"` : 'no file attributes';
    case 'acl':
    case 'default-acl': {
      const kind = drift.aspect === 'acl' ? 'ACL' : 'default ACL';
      return drift[side].size > 0 ? `the ${kind} ${describeAcl(drift[side], accounts)}` : `no ${kind}`;
    }
    case 'xattr': {
      const amount = { absent: 'no', different: 'another value of the', declared: 'the declared value of the' };
      return `${amount[drift[side]]} extended attribute ${drift.name}`;
    }
  }
}
