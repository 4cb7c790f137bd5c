import { X509Certificate } from 'node:crypto';
import type { EnrolmentCommand } from '@hierwatch/contracts';
import { insertToken, tokenLabel } from '../../access/auth/tokens.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { isLoopback, needsAllowHttp } from '../../platform/http/urls.ts';
import { after, DAY } from '../../platform/time.ts';
import { enrolCommand, installCommand } from './install-command.ts';
import type { PackageStore } from './package-store.ts';

interface Request {
  actor: string;
  url: string;
  /** False for a host that has the agent already. */
  install?: boolean | undefined;
  /** In milliseconds. */
  lifetime?: number | undefined;
  caCertificate?: string | undefined;
}

/** Takes only the certificates, so that a private key in the same file goes nowhere. */
function certificatesIn(pem: string): string {
  const blocks = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  if (!blocks) throw new HttpError(400, 'The CA holds no certificate in PEM form.');
  try {
    return blocks.map((block) => new X509Certificate(block).toString()).join('');
  } catch {
    throw new HttpError(400, 'The CA holds a damaged certificate.');
  }
}

function warningsAbout(url: string): string[] {
  if (isLoopback(url)) return [`Only this machine can reach ${url}. For other hosts, give the URL that they use.`];
  return needsAllowHttp(url) ? ['Over plain HTTP, anyone on the way can read the token, host keys and reports.'] : [];
}

export async function createEnrolmentCommand(
  context: Context,
  store: PackageStore,
  { actor, url, install = true, lifetime = DAY, caCertificate: pem }: Request,
): Promise<EnrolmentCommand> {
  const caCertificate = pem === undefined ? undefined : certificatesIn(pem);
  if (caCertificate && !url.startsWith('https:')) throw new HttpError(400, `A CA needs an https URL, not ${url}.`);
  const packages = install ? await store.list() : [];
  if (install && packages.length === 0) {
    throw new HttpError(409, `There is no agent package in ${store.directory}. Put them there, or set packages-dir.`);
  }
  const at = context.clock();
  const expiresAt = after(at, lifetime).toISOString();
  const { token, secret } = await context.database.write(async (queries) => {
    const made = await insertToken(queries, at, actor, { role: 'enrol', name: 'add-host', lifetime });
    const subject = tokenLabel(made.token);
    await recordChange(queries, {
      at,
      actor,
      action: 'enrolment-command.create',
      subject,
      details: { url, expiresAt },
    });
    return made;
  });
  const command = (install ? installCommand : enrolCommand)({ url, token: secret, packages, caCertificate });
  return { command, tokenId: token.id, expiresAt, warnings: warningsAbout(url) };
}
