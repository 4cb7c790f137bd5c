import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, Server } from 'node:tls';
import { decodeTextFile } from '@hierwatch/contracts';
import type { FastifyInstance } from 'fastify';
import { messageOf } from '../../platform/errors.ts';
import { logError } from '../../platform/log.ts';
import type { Settings } from './settings.ts';

export interface TlsFiles {
  cert: string;
  key: string;
}

function explained<Result>(failure: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new Error(`${failure}: ${messageOf(error)}`, { cause: error });
  }
}

export function readPem(setting: string, file: string): string {
  return explained(`cannot read ${setting} ${file}`, () => decodeTextFile(readFileSync(file)));
}

/** Nothing when the server is to speak plain HTTP. */
export function loadTls({ tlsCert, tlsKey }: Settings): TlsFiles | undefined {
  if (!tlsCert || !tlsKey) return undefined;
  const cert = readPem('tls-cert', tlsCert);
  const key = readPem('tls-key', tlsKey);
  const certificate = explained(`tls-cert ${tlsCert} is not a PEM certificate`, () => new X509Certificate(cert));
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(key)) {
    throw new Error(`tls-key ${tlsKey} has a passphrase. Remove it with "openssl pkey".`);
  }
  const privateKey = explained(`tls-key ${tlsKey} is not a PEM private key`, () => createPrivateKey(key));
  if (!certificate.checkPrivateKey(privateKey)) {
    throw new Error(`tls-key ${tlsKey} is not the key of the first certificate in ${tlsCert}`);
  }
  explained(`cannot use tls-cert ${tlsCert}`, () => createSecureContext({ cert, key }));
  if (Date.parse(certificate.validTo) < Date.now()) {
    logError(`tls-cert ${tlsCert} expired on ${certificate.validTo}, so agents will refuse it`);
  }
  return { cert, key };
}

/** A failed renewal must not take the server down, so it keeps what it has. */
export function reloadTls({ server }: FastifyInstance, settings: Settings): void {
  try {
    const files = loadTls(settings);
    if (!files || !(server instanceof Server)) return;
    server.setSecureContext(files);
    console.log('Reloaded the TLS certificate');
  } catch (error) {
    logError(`keeping the old certificate: ${messageOf(error)}`);
  }
}
