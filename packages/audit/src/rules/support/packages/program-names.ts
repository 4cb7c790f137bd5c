import type { Bytes } from '@hierwatch/contracts';
import { once } from '../../../once.ts';

/** Shells, interpreters, editors, and tools that run any command or read or write any file for whoever starts them. */
const GENERAL_PURPOSE = `agetty ar aria2c as ash awk base32 base64 basenc bash busybox bzip2 capsh cat chgrp chmod choom chown
  chroot chrt cmp comm cp cpio csh csplit curl cut dash date dd debugfs dialog diff dmsetup docker dpkg ed emacs env ex
  expand expect find fish flock fmt fold gawk gdb git grep gzip head hexdump install ionice ip java join jq ksh ld
  ld-linux less ln logsave look lua make mawk mksh more mv nano nawk nc ncat nice nl nmap node nodejs nohup nsenter od
  openssl openvpn paste perl php pr python rbash rev rsync ruby run-parts runuser rvim scp sed setarch setcap setfacl
  setpriv setsid sh shuf socat sort split sqlite ssh ssh-keygen start-stop-daemon stdbuf strace strings systemctl tac
  tail tar taskset tclsh tcsh tee time timeout tmux uniq unshare unzip useradd usermod vi view vigr vim vipw watch wget
  wish xargs xxd xz zip zsh`;

const generalPurpose = once(() => new Set(GENERAL_PURPOSE.split(/\s+/)));

/** Whether the program hands its rights to anyone who runs it. Versions and variants count: python3.11, vim.basic. */
export function handsOverItsRights(name: Bytes): boolean {
  const stem = name.replace(/^ld-linux.*/, 'ld-linux').replace(/\..*|-static$/, '');
  return generalPurpose().has(stem) || generalPurpose().has(stem.replace(/-?\d+$/, ''));
}

/** Without the bit on one of these, an administrator may be unable to become root and undo the change. */
export function isNeededToBecomeRoot(name: Bytes): boolean {
  return /^(sudo|sudo\.ws|sudo-rs|su|su-rs|doas|pkexec|ksu|dzdo|pbrun)$/.test(name);
}
