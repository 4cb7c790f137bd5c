import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchRoot } from '@hierwatch/linux/testing';
import { REPOSITORY } from './processes.ts';

const PACKAGES = 'systemd,systemd-sysv,dbus,postfix,openssh-server,sudo,nginx,postgresql,curl';
const CACHE = join(REPOSITORY, 'node_modules/.cache/hierwatch');

/** This machine's own Debian sources, which may be a mirror. Without any, mmdebstrap uses its default. */
function debianSources() {
  const directory = '/etc/apt/sources.list.d';
  const files = [
    '/etc/apt/sources.list',
    ...(existsSync(directory) ? readdirSync(directory).map((name) => join(directory, name)) : []),
  ];
  return files.filter(
    (file) =>
      /\/(sources\.list|debian\.sources)$/.test(file) &&
      existsSync(file) &&
      /^[^#]*bookworm/m.test(readFileSync(file, 'utf8')),
  );
}

/** Bootstrapping takes minutes, so the archive is kept. The lock makes a second test wait for the first. */
function archive() {
  const file = join(CACHE, `debian-${createHash('sha256').update(PACKAGES).digest('hex').slice(0, 12)}.tar`);
  mkdirSync(CACHE, { recursive: true });
  const script = 'out=$1; shift; [ -e "$out" ] || { mmdebstrap "$@" > "$out.part" && mv "$out.part" "$out"; }';
  const options = ['--quiet', '--format=tar', '--variant=important', `--include=${PACKAGES}`];
  execFileSync('flock', [
    `${file}.lock`,
    'bash',
    '-c',
    script,
    'bash',
    file,
    ...options,
    'bookworm',
    '-',
    ...debianSources(),
  ]);
  return file;
}

/** A fresh Debian 12 server, with no Node.js in it. Needs root and mmdebstrap. */
export function debianRoot(root = scratchRoot()) {
  execFileSync('tar', [
    '--extract',
    '--numeric-owner',
    '--xattrs',
    '--xattrs-include=*',
    '--file',
    archive(),
    '-C',
    root.path,
  ]);
  return root;
}
