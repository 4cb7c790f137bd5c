import { expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { layout, MINIMAL } from '../../testing/layouts.ts';
import { binaryInEtc } from '../rules/binary-in-etc.ts';
import { compatSymlink } from '../rules/compat-symlink.ts';
import { fileInDev } from '../rules/file-in-dev.ts';
import { misplacedRuntimeFile } from '../rules/misplaced-runtime-file.ts';
import { requiredPathMissing } from '../rules/required-path-missing.ts';
import { subdirInBin } from '../rules/subdir-in-bin.ts';
import { unknownDirectory } from '../rules/unknown-directory.ts';

const rules = [
  requiredPathMissing,
  unknownDirectory,
  compatSymlink,
  subdirInBin,
  binaryInEtc,
  fileInDev,
  misplacedRuntimeFile,
];

const COMMON = `${MINIMAL} boot dev home mnt opt proc root run srv sys usr/include usr/src var/local var/opt var/spool
  usr/local/bin usr/local/etc usr/local/games usr/local/include usr/local/lib usr/local/sbin usr/local/share
  usr/local/src var/run->../run var/lock->../run/lock var/.updated= etc/.pwd.lock= lost+found var/lost+found`;
const MERGED = 'usr/sbin usr/lib64 usr/libexec bin->usr/bin sbin->usr/sbin lib->usr/lib lib64->usr/lib64 media';
const DEBIAN = `${MERGED} usr/games usr/local/man->share/man usr/bin/X11->. var/backups var/mail var/www
  vmlinuz->boot/v vmlinuz.old->boot/v initrd.img->boot/i initrd.img.old->boot/i`;

test.each(
  Object.entries({
    Debian: DEBIAN,
    Ubuntu: `${DEBIAN} snap cdrom swap.img= bin.usr-is-merged lib.usr-is-merged lib32->usr/lib32 usr/lib32 var/snap var/crash`,
    RHEL: `${MERGED} afs efi .autorelabel= usr/tmp->../var/tmp usr/local/lib64 usr/local/libexec var/adm var/db var/empty
      var/ftp var/games var/kerberos var/nis var/preserve var/yp var/mail->spool/mail usr/lib/sysimage/rpm/.rpm.lock=`,
    SUSE: `bin sbin lib lib64 usr/sbin usr/lib64 .snapshots selinux usr/etc usr/x86_64-suse-linux usr/tmp->../var/tmp
      usr/local/man var/adm var/agentx var/crash`,
    Arch: `bin->usr/bin sbin->usr/bin lib->usr/lib lib64->usr/lib usr/sbin->bin usr/lib64->lib usr/lib32 usr/bin/core_perl
      usr/bin/site_perl usr/bin/vendor_perl var/db var/empty var/games var/mail->spool/mail`,
  }),
)('the default profile is quiet on the layout of %s', async (_name, words) => {
  // With a package database, so that no rule sits out.
  const root = layout(`${COMMON} ${words}`)
    .file('/var/lib/dpkg/status', 'Package: base\nStatus: install ok installed\n\n')
    .file('/var/lib/dpkg/info/base.list', '/etc\n');
  const report = await scanRoot(root, { rules });
  expect(report.findings.map(({ rule, path }) => `${rule} ${path}`)).toEqual([]);
  expect(report.rules.map(({ status }) => status)).toEqual(rules.map(() => 'pass'));
});
