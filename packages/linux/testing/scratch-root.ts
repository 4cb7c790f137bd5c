import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

interface Attributes {
  mode?: number;
  uid?: number;
  gid?: number;
}

/** A real directory tree to audit. Paths are byte strings as seen from inside it; parents are made as needed. */
export class ScratchRoot {
  readonly path = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'hierwatch-')));

  constructor() {
    fs.chmodSync(this.path, 0o755);
  }

  /** The path from outside, for node:fs. */
  at(path: string) {
    return Buffer.concat([Buffer.from(this.path), Buffer.from(path, 'latin1')]);
  }

  directory(path: string, attributes: Attributes = {}) {
    if (!fs.existsSync(this.at(path))) fs.mkdirSync(this.prepare(path));
    return this.set(path, { mode: 0o755, ...attributes });
  }

  /** `content` is a byte string too, or a Buffer. */
  file(path: string, content: string | Buffer = '', attributes: Attributes = {}) {
    fs.writeFileSync(this.prepare(path), content, 'latin1');
    return this.set(path, { mode: 0o644, ...attributes });
  }

  symlink(path: string, target: string) {
    fs.symlinkSync(Buffer.from(target, 'latin1'), this.prepare(path));
    return this;
  }

  fifo(path: string, attributes: Attributes = {}) {
    return this.makeNode(path, attributes, (name) => execFileSync('mkfifo', [name]));
  }

  /** Needs root. */
  device(path: string, kind: 'c' | 'b', major: number, minor: number, attributes: Attributes = {}) {
    return this.makeNode(path, attributes, (name) => execFileSync('mknod', [name, kind, `${major}`, `${minor}`]));
  }

  /** A socket that nothing listens on. */
  socket(path: string, attributes: Attributes = {}) {
    const bindAndExit = 'require("net").createServer().listen(process.argv[1], () => process.exit())';
    return this.makeNode(path, attributes, (name) => execFileSync(process.execPath, ['-e', bindAndExit, name]));
  }

  set(path: string, { mode, uid, gid }: Attributes) {
    // The owner comes first, because chown clears setuid.
    if (uid !== undefined || gid !== undefined) fs.lchownSync(this.at(path), uid ?? -1, gid ?? -1);
    if (mode !== undefined) fs.chmodSync(this.at(path), mode);
    return this;
  }

  /** Runs a shell script with the root as its working directory. */
  shell(script: string) {
    return execFileSync('bash', ['-euc', script], { cwd: this.path, encoding: 'utf8', maxBuffer: 2 ** 28 });
  }

  remove() {
    // These two tools manage paths past PATH_MAX, which node:fs does not.
    if (process.getuid() !== 0) execFileSync('chmod', ['-R', 'u+rwX', this.path]);
    execFileSync('rm', ['-rf', '--one-file-system', this.path]);
  }

  private prepare(path: string) {
    if (!fs.existsSync(this.at(dirname(path)))) this.directory(dirname(path));
    return this.at(path);
  }

  /** Command lines cannot carry invalid UTF-8 from Node, so the node is made under a plain name and moved. */
  private makeNode(path: string, attributes: Attributes, make: (name: string) => void) {
    const plainName = join(this.path, '.new');
    make(plainName);
    fs.renameSync(plainName, this.prepare(path));
    return this.set(path, { mode: 0o644, ...attributes });
  }
}
