import { X509Certificate } from 'node:crypto';
import type { EnrolmentCommand, LabelLimit } from '@hierwatch/contracts';
import { insertToken, tokenLabel } from '../../access/auth/tokens.ts';
import type { Caller } from '../../access/caller.ts';
import { requireOwn } from '../../access/caller.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { isLoopback, needsAllowHttp } from '../../platform/http/urls.ts';
import { after, DAY } from '../../platform/time.ts';
import type { PackageRepository } from './install-command.ts';
import { enrolCommand, installCommand } from './install-command.ts';
import type { PackageStore } from './package-store.ts';

interface Request {
  /** Assigned to each host that enrols. */
  labels?: LabelLimit | undefined;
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
  caller: Caller,
  context: Context & { repository?: PackageRepository | undefined },
  store: PackageStore,
  { url, install = true, lifetime = DAY, caCertificate: pem, labels: wanted }: Request,
): Promise<EnrolmentCommand> {
  const { actor } = caller;
  const labels = requireOwn(caller, 'a new host', wanted);
  const caCertificate = pem === undefined ? undefined : certificatesIn(pem);
  if (caCertificate && !url.startsWith('https:')) throw new HttpError(400, `A CA needs an https URL, not ${url}.`);
  const { repository } = context;
  const packages = install && !repository ? await store.list() : [];
  if (install && !repository && packages.length === 0) {
    throw new HttpError(409, `There is no agent package in ${store.directory}. Put them there, or set packages-dir.`);
  }
  const at = context.clock();
  const expiresAt = after(at, lifetime).toISOString();
  const { token, secret } = await context.database.write(async (queries) => {
    const made = await insertToken(queries, at, actor, { role: 'enrol', name: 'add-host', lifetime, labels });
    const subject = tokenLabel(made.token);
    await recordChange(queries, {
      at,
      actor,
      action: 'enrolment-command.create',
      subject,
      labels,
      details: { url, expiresAt, labels },
    });
    return made;
  });
  const command = (install ? installCommand : enrolCommand)({
    url,
    token: secret,
    packages,
    repository,
    caCertificate,
  });
  return { command, tokenId: token.id, expiresAt, warnings: warningsAbout(url) };
}
