// Accounts that distributions let write to one trusted place on purpose.
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import type { Facts } from '../../../rule.ts';
import { readSshdSettings } from '../sshd-settings.ts';
import { isPerson, peopleIn, type Writer } from '../writers.ts';
import { purposeOf, STARTS_AS_ROOT } from './trusted-places.ts';

const BY_DESIGN: [account: Bytes, places: Bytes[], reason: Bytes][] = [
  [
    'polkitd',
    ['/etc/polkit-1/rules.d', '/etc/polkit-1/localauthority', '/usr/share/polkit-1/rules.d', '/var/lib/polkit-1'],
    'polkit runs as this account, and owns its own rules.',
  ],
  ['crontab', ['/var/spool/cron/crontabs'], 'The setgid program crontab writes here as this group.'],
  ['daemon', ['/var/spool/cron/atjobs'], 'The setuid program at writes here as this account.'],
  ['sssd', ['/etc/sssd'], 'SSSD runs as this account, and owns its own settings.'],
  ['staff', ['/usr/local'], 'Debian lets the group staff write to /usr/local, and no person is in that group.'],
];

const SERVICE_DEFAULTS = /^\/etc\/(?:default|sysconfig)\/([^/]+)$/;
/** Where a service's account is not named after its directory in /etc. */
const SERVICE_ACCOUNTS: [RegExp, RegExp][] = [
  [/^(?:nginx|apache2|httpd|php)/, /^(?:www-data|nginx|apache|wwwrun|http)$/],
  [/^snmp$/, /^Debian-snmp$/],
];

function isOwnSettings(path: Bytes, account: Bytes): boolean {
  const file = SERVICE_DEFAULTS.exec(path)?.[1];
  if (file !== undefined) return file === account || file.startsWith(`${account}-`);
  const service = /^\/etc\/([^/.]+)/.exec(path)?.[1] ?? '';
  const isItsAccount =
    service === account || SERVICE_ACCOUNTS.some(([name, own]) => name.test(service) && own.test(account));
  return isItsAccount && purposeOf(path) === STARTS_AS_ROOT;
}

/** sshd can be told to look for each user's keys below /etc/ssh, and it reads them as that user. */
function holdsOwnKeys(path: Bytes, name: Bytes, facts: Facts): boolean {
  if (!path.startsWith('/etc/ssh/') || !path.includes(name)) return false;
  return readSshdSettings({ facts, attempt: facts.ifSeen })
    .flatMap(({ keyword, values }) => (keyword === 'authorizedkeysfile' ? values : []))
    .some((value) => value.includes('%u') && isAtOrBelow(path, value.replace(/(%u[^/]*).*/, '$1').replace('%u', name)));
}

/** The reason why a writer is legitimate at a path, if it is. */
export function exemptionOf(path: Bytes, writer: Writer, facts: Facts): Bytes | undefined {
  if (writer.kind === 'everyone' || writer.through === 'acl' || writer.through === 'default-acl') return undefined;
  const isUser = writer.kind === 'user';
  const name = isUser ? facts.accounts.userName(writer.id) : facts.accounts.groupName(writer.id);
  if (isUser && holdsOwnKeys(path, name, facts)) return `sshd takes only the keys of ${name} from here.`;
  if (isUser ? isPerson(writer.id, facts) : peopleIn(writer.id, facts).length > 0) return undefined;
  if (isOwnSettings(path, name)) return `The settings of the service that runs as ${name}.`;
  return BY_DESIGN.find(
    ([account, places]) => account === name && places.some((place) => isAtOrBelow(path, place)),
  )?.[2];
}
