// Accounts that distributions let write to one trusted place on purpose.
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import type { Facts } from '../../../rule.ts';
import { isPerson, peopleIn, type Writer } from '../writers.ts';

const BY_DESIGN: [account: Bytes, places: Bytes[], reason: Bytes][] = [
  [
    'polkitd',
    ['/etc/polkit-1/rules.d', '/etc/polkit-1/localauthority', '/usr/share/polkit-1/rules.d', '/var/lib/polkit-1'],
    'polkit runs as this account, and owns its own rules.',
  ],
  ['crontab', ['/var/spool/cron/crontabs'], 'The setgid program crontab writes here as this group.'],
  ['sssd', ['/etc/sssd'], 'SSSD runs as this account, and owns its own settings.'],
  ['staff', ['/usr/local'], 'Debian lets the group staff write to /usr/local, and no person is in that group.'],
];

const SERVICE_DEFAULTS = /^\/etc\/(?:default|sysconfig)\/([^/]+)$/;

function reasonFor(path: Bytes, writer: Writer, facts: Facts): Bytes | undefined {
  if (writer.kind === 'everyone' || writer.through === 'acl' || writer.through === 'default-acl') return undefined;
  const isUser = writer.kind === 'user';
  if (isUser ? isPerson(writer.id, facts) : peopleIn(writer.id, facts).length > 0) return undefined;
  const name = isUser ? facts.accounts.userName(writer.id) : facts.accounts.groupName(writer.id);
  const file = SERVICE_DEFAULTS.exec(path)?.[1];
  if (file === name || file?.startsWith(`${name}-`)) return `The settings of the service that runs as ${name}.`;
  return BY_DESIGN.find(
    ([account, places]) => account === name && places.some((place) => isAtOrBelow(path, place)),
  )?.[2];
}

/** The reason why these writers are legitimate, if all are. */
export function exemptionOf(path: Bytes, writers: Writer[], facts: Facts): Bytes | undefined {
  const reasons = writers.map((writer) => reasonFor(path, writer, facts));
  return reasons.includes(undefined) ? undefined : reasons[0];
}
