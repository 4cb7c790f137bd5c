import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { domainToASCII } from 'node:url';
import { decodeTextFile } from '@hierwatch/contracts';
import { z } from 'zod';
import { messageOf } from '../../platform/errors.ts';
import type { MailSettings } from '../../reporting/outbox/mail.ts';
import { wholeNumber } from './whole-number.ts';

const TLS_MODES = ['starttls', 'implicit', 'none'] as const;
const USUAL_PORTS = { starttls: 587, implicit: 465, none: 25 };
const ADDRESS = String.raw`[^\s\p{Cc}<>@,;]+@[^\s\p{Cc}<>@,;]+`;
const SENDER = new RegExp(String.raw`^(?:(?<bare>${ADDRESS})|(?<name>[^\p{Cc}<>]*)<(?<address>${ADDRESS})>)$`, 'u');

const text = z.string('must be text').min(1, 'must not be empty');

export const mailKeysSchema = z
  .object({
    smtpHost: text.refine(
      (host) => isIP(host) || /^[\w.-]+$/.test(host),
      'must be a host name or an address, without a port',
    ),
    smtpPort: wholeNumber(1, 65_535),
    smtpTls: z.enum(TLS_MODES, `must be one of ${TLS_MODES.join(', ')}`),
    smtpHeloName: text.regex(/^[\w.-]+$/, 'must be a host name, such as hierwatch.example.com'),
    smtpUser: text,
    smtpPassword: text,
    smtpPasswordFile: text,
    smtpCaFile: text,
    mailFrom: text.regex(
      SENDER,
      'must be an address, such as hierwatch@example.com or Hierwatch <hierwatch@example.com>',
    ),
  })
  .partial();

export type MailKeys = z.infer<typeof mailKeysSchema>;

/** `sources` says where each value came from. */
export function checkMailKeys(keys: MailKeys, sources: Map<unknown, string>): void {
  const given = mailKeysSchema.keyof().options.find((name) => keys[name] !== undefined);
  if (!given) return;
  if (!keys.smtpHost) throw new Error(`${sources.get(given)} needs smtp-host as well`);
  if (!keys.mailFrom) throw new Error(`${sources.get('smtpHost')} needs mail-from as well`);
  if (keys.smtpPassword && keys.smtpPasswordFile) {
    throw new Error(`give only one of ${sources.get('smtpPassword')} and ${sources.get('smtpPasswordFile')}`);
  }
  const password = sources.get('smtpPassword') ?? sources.get('smtpPasswordFile');
  if (password && !keys.smtpUser) throw new Error(`${password} needs smtp-user as well`);
  if (keys.smtpUser && !password) {
    throw new Error(`${sources.get('smtpUser')} needs smtp-password or smtp-password-file as well`);
  }
  if (password && keys.smtpTls === 'none') {
    throw new Error(`${sources.get('smtpTls')} is none, but a password is never sent in the clear`);
  }
}

function readSetting(key: string, file: string, check: (content: string) => void): string {
  try {
    const content = decodeTextFile(readFileSync(file)).trim();
    check(content);
    return content;
  } catch (error) {
    throw new Error(`cannot read ${key} ${file}: ${messageOf(error)}`, { cause: error });
  }
}

function checkPassword(content: string): void {
  if (!/^.+$/.test(content)) throw new Error('it must hold the password alone, on one line');
}

function checkCertificates(content: string): void {
  if (!content.includes('-----BEGIN CERTIFICATE-----')) throw new Error('it must hold certificates in PEM form');
  new X509Certificate(content);
}

function defaultTls({ smtpHost = '', smtpPort, smtpUser, smtpCaFile }: MailKeys): MailSettings['tls'] {
  if (smtpPort === USUAL_PORTS.implicit) return 'implicit';
  const isLoopback = /^(localhost|127(\.\d+){3}|::1)$/i.test(smtpHost);
  return isLoopback && !smtpUser && !smtpCaFile ? 'none' : 'starttls';
}

/** Nothing when there is no mail server. */
export function loadMail(keys: MailKeys): MailSettings | undefined {
  const { smtpHost: host, smtpUser: user, smtpPasswordFile, smtpCaFile, smtpTls: tls = defaultTls(keys) } = keys;
  if (!host || !keys.mailFrom) return undefined;
  const { bare, name = 'Hierwatch', address = bare ?? '' } = SENDER.exec(keys.mailFrom)?.groups ?? {};
  const pass = smtpPasswordFile
    ? readSetting('smtp-password-file', smtpPasswordFile, checkPassword)
    : keys.smtpPassword;
  // Strict relays refuse a greeting that is no full name, and a mailer's fallback is [127.0.0.1].
  const fullName = /^(?!localhost)[\w-]+\./.test(hostname()) ? hostname() : domainToASCII(address.split('@')[1] ?? '');
  return {
    heloName: keys.smtpHeloName ?? fullName,
    host,
    port: keys.smtpPort ?? USUAL_PORTS[tls],
    tls,
    auth: user && pass ? { user, pass } : undefined,
    ca: smtpCaFile && readSetting('smtp-ca-file', smtpCaFile, checkCertificates),
    from: { name: name.trim().replace(/^"(.*)"$/, '$1'), address },
  };
}
