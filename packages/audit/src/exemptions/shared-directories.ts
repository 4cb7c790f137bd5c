// Sticky, world-writable directories that distributions and well-known packages ship.
import type { Exemption } from './match.ts';

function shared(reason: string, ...paths: string[]): Exemption {
  return { rule: 'sticky-dir-outside-tmp', type: 'directory', paths, reason };
}

export const SHARED_DIRECTORY_EXEMPTIONS: Exemption[] = [
  shared('Debian and Ubuntu let any user take a device lock here.', '/run/lock'),
  shared('Any user may create a POSIX message queue here.', '/dev/mqueue'),
  shared('Ubuntu’s crash reporters write here as the user whose program crashed.', '/var/crash', '/var/metrics'),
  shared('PHP keeps sessions here, for whichever user runs it.', '/var/lib/php/sessions'),
  shared('Samba spools print jobs here, as the user who sent them.', '/var/spool/samba'),
  shared('GNU Screen makes each user’s socket directory here.', '/run/screen', '/run/uscreens'),
  shared('Arch and SUSE let a user’s mail program lock the mailbox here.', '/var/spool/mail'),
  shared('TeX caches the fonts that any user generates here.', '/var/cache/fonts', '/var/cache/fonts/*'),
  shared('OSTree keeps a temporary directory on the physical root.', '/sysroot/tmp'),
  shared('cloud-init makes this for its own temporary files.', '/run/cloud-init/tmp'),
];
