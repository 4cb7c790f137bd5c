import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runTool } from './files.ts';

/** Signs with one OpenPGP key, through gpg. */
export class Signer {
  readonly #env: NodeJS.ProcessEnv = { ...process.env };
  readonly #hasOwnKeyring: boolean;
  readonly #fingerprint: string;

  /** `key` is a file that holds the secret key, or names one in the user's keyring. */
  constructor(key: string, scratch: string) {
    this.#hasOwnKeyring = existsSync(key);
    if (this.#hasOwnKeyring) this.#env.GNUPGHOME = mkdtempSync(join(scratch, 'gnupg-'));
    try {
      if (this.#hasOwnKeyring) this.#gpg('--import', key);
      const listing = this.#gpg('--with-colons', '--list-secret-keys', ...(this.#hasOwnKeyring ? [] : ['--', key]));
      const found = Array.from(listing.matchAll(/^sec:.*\nfpr:+(\w+)/gm), ([, fingerprint = '']) => fingerprint);
      if (found.length !== 1) throw new Error(`--sign must give one secret key, and ${key} gives ${found.length}.`);
      this.#fingerprint = found.join();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #gpg(...args: string[]): string {
    return runTool('gpg', ['--batch', '--yes', ...args], { env: this.#env });
  }

  publicKey(): string {
    return this.#gpg('--armor', '--export', this.#fingerprint);
  }

  sign(file: string, output: string, kind: '--detach-sign' | '--clearsign' = '--detach-sign'): void {
    rmSync(output, { force: true });
    this.#gpg('--local-user', this.#fingerprint, '--digest-algo', 'SHA512', '--armor', '--output', output, kind, file);
  }

  signRpm(file: string): void {
    const gpg = runTool('sh', ['-c', 'command -v gpg']).trim();
    const macros = [`__gpg ${gpg}`, `_gpg_name ${this.#fingerprint}`, '_gpg_digest_algo sha512'];
    runTool('rpmsign', [...macros.flatMap((macro) => ['--define', macro]), '--addsign', file], { env: this.#env });
  }

  /** Stops the gpg agent that holds an imported key. */
  close(): void {
    if (this.#hasOwnKeyring) runTool('gpgconf', ['--kill', 'all'], { env: this.#env });
  }
}
