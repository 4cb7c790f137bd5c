import { chmodSync, mkdirSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface System {
  id: string;
  version: string;
  name: string;
  systemd: number;
}

const DIRECTORIES =
  'boot dev home opt root run srv usr/bin usr/sbin usr/lib usr/share var/cache var/lib var/log var/spool'.split(' ');

/** A small, healthy root filesystem on disk, for faults to be planted in. */
export class DemoRoot {
  constructor(
    readonly path: string,
    hostname: string,
    system: System,
  ) {
    for (const directory of DIRECTORIES) this.directory(`/${directory}`);
    for (const name of ['bin', 'sbin', 'lib']) symlinkSync(`usr/${name}`, `${path}/${name}`);
    this.directory('/tmp', 0o1777).directory('/var/tmp', 0o1777);
    symlinkSync('../run', `${path}/var/run`);
    this.file('/etc/hostname', `${hostname}\n`);
    this.file('/etc/os-release', `ID=${system.id}\nVERSION_ID="${system.version}"\nPRETTY_NAME="${system.name}"\n`);
    this.file(`/usr/lib/systemd/libsystemd-shared-${system.systemd}.so`);
    // Whoever makes the demo owns all of its files.
    const [uid, gid] = [process.getuid?.(), process.getgid?.()];
    this.file('/etc/passwd', `root:x:0:0::/root:/usr/sbin/nologin\napp:x:${uid}:${gid}::/srv:/usr/sbin/nologin\n`);
    this.file('/etc/group', `root:x:0:\napp:x:${gid}:\n`);
    // Only atime and mtime can be backdated, so only they count.
    this.file('/usr/lib/tmpfiles.d/tmp.conf', 'q /tmp 1777 - - amAM:10d\nq /var/tmp 1777 - - amAM:30d\n');
    this.file('/usr/lib/tmpfiles.d/var.conf', 'd /var/log 0755 - -\nd /var/cache 0755 - -\nd /run/lock 0755 - -\n');
    this.ship('base-files', '/etc/os-release', '/var/log', '/var/tmp');
  }

  directory(path: string, mode = 0o755): this {
    mkdirSync(this.path + path, { recursive: true, mode: 0o755 });
    return this.setMode(path, mode);
  }

  file(path: string, content = '', mode = 0o644): this {
    mkdirSync(dirname(this.path + path), { recursive: true, mode: 0o755 });
    writeFileSync(this.path + path, content);
    return this.setMode(path, mode);
  }

  /** Records a package as the owner of paths. */
  ship(name: string, ...paths: string[]): this {
    this.file(`/var/lib/dpkg/info/${name}.list`, `${paths.join('\n')}\n`);
    writeFileSync(`${this.path}/var/lib/dpkg/status`, `Package: ${name}\nStatus: install ok installed\n\n`, {
      flag: 'a',
      mode: 0o644,
    });
    return this;
  }

  setMode(path: string, mode: number): this {
    chmodSync(this.path + path, mode);
    return this;
  }

  lastUsed(path: string, moment: Date): this {
    utimesSync(this.path + path, moment, moment);
    return this;
  }

  remove(path: string): void {
    rmSync(this.path + path, { recursive: true, force: true });
  }
}
