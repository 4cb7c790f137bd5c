import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { readSmallTextFile } from '../text-file.ts';

const MAX_CA_FILE_BYTES = 2 * 1024 * 1024;
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/ca-bundle.pem',
];

/** The certificates in a PEM file, and nothing else that it holds. */
export function readCaFile(path: string): string {
  const text = readSmallTextFile(path, MAX_CA_FILE_BYTES);
  const blocks = text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  if (!blocks) throw new Error(`${path} holds no certificate in PEM form.`);
  try {
    return blocks.map((block) => new X509Certificate(block).toString()).join('');
  } catch (cause) {
    throw new Error(`${path} holds a damaged certificate.`, { cause });
  }
}

/** Node.js trusts only its built-in certificates, but a company's CA is usually installed in the system's bundle. */
export function systemCaCertificates(): string[] {
  const files = [SYSTEM_BUNDLES.find((path) => existsSync(path)), process.env.NODE_EXTRA_CA_CERTS];
  const installed = files.flatMap((path) => (path && existsSync(path) ? [readFileSync(path, 'latin1')] : []));
  return installed.length > 0 && files[0] ? installed : [...rootCertificates, ...installed];
}
