import { z } from 'zod';
import type { PackageRepository } from '../../operations/downloads/install-command.ts';
import { readPem } from './tls.ts';

export const repositoryKeysSchema = z
  .object({
    packageRepository: z
      .string('must be text')
      // No space, $ or #, which apt and dnf would read as their own syntax.
      .regex(
        /^https?:\/\/[\w.:[\]-]+(\/[\w.~%+/-]*)?$/,
        'must be a plain http or https URL, such as https://packages.example.org/hierwatch',
      )
      .transform((url) => url.replace(/\/+$/, '')),
    packageRepositoryKey: z.string('must be text').min(1, 'must not be empty'),
  })
  .partial();

export type RepositoryKeys = z.infer<typeof repositoryKeysSchema>;

/** Takes only the public key, so that a secret one in the same file goes nowhere. */
export function loadRepository({
  packageRepository: url,
  packageRepositoryKey: file,
}: RepositoryKeys): PackageRepository | undefined {
  if (!url && !file) return undefined;
  if (!url || !file) throw new Error('package-repository and package-repository-key must be set together');
  const key = /-----BEGIN PGP PUBLIC KEY BLOCK-----\n[\s\S]+?\n-----END PGP PUBLIC KEY BLOCK-----/.exec(
    readPem('package-repository-key', file).replaceAll('\r', ''),
  )?.[0];
  if (!key)
    throw new Error(
      `package-repository-key ${file} holds no public key in ASCII armour. Give it the repository's hierwatch.asc`,
    );
  return { url, key };
}
