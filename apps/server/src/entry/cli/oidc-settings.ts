import { readFileSync } from 'node:fs';
import { decodeTextFile, labelLimitSchema, USER_ROLES } from '@hierwatch/contracts';
import { z } from 'zod';
import type { OidcSettings } from '../../access/auth/oidc/settings.ts';
import { CLIENT_AUTH_METHODS } from '../../access/auth/oidc/settings.ts';
import { messageOf } from '../../platform/errors.ts';
import { needsAllowHttp } from '../../platform/http/urls.ts';
import { textList } from './text-list.ts';

const text = z.string('must be text').min(1, 'must not be empty');

/** A group's name may hold a colon, and a label's name cannot. */
const groupLabel = text.transform((given, context) => {
  const [, group, label] = /^(.+?):(\*|[^:=]+=.+)$/.exec(given) ?? [];
  if (group && label && (label === '*' || labelLimitSchema.safeParse([label]).success)) return { group, label };
  context.addIssue({ code: 'custom', message: `must hold GROUP:NAME=VALUE or GROUP:*, not ${JSON.stringify(given)}` });
  return z.NEVER;
});

function isIssuer(url: string): boolean {
  return /^https?:\/\/[^?#@]+$/.test(url) && URL.canParse(url) && !needsAllowHttp(url);
}

export const oidcKeysSchema = z
  .object({
    oidcIssuer: text
      .refine(isIssuer, 'must be an https URL without a query; plain http is only for loopback')
      .refine((url) => !url.includes('/.well-known/'), 'must be the issuer itself, without /.well-known/…'),
    oidcClientId: text,
    oidcClientSecret: text,
    oidcClientSecretFile: text,
    oidcClientAuth: z.enum(CLIENT_AUTH_METHODS, `must be one of ${CLIENT_AUTH_METHODS.join(', ')}`),
    oidcName: text,
    oidcScopes: text,
    oidcGroupsClaim: text,
    oidcAdminGroups: textList,
    oidcOperatorGroups: textList,
    oidcViewerGroups: textList,
    oidcGroupLabels: textList.pipe(z.array(groupLabel)),
    oidcDefaultRole: z.enum(USER_ROLES, `must be one of ${USER_ROLES.join(', ')}`),
  })
  .partial();

type OidcKeys = z.infer<typeof oidcKeysSchema>;

/** Refuses settings with which nobody could sign in. `sources` says where each value came from. */
export function checkOidcKeys(keys: OidcKeys, sources: Map<unknown, string>): void {
  const issuer = sources.get('oidcIssuer');
  const given = oidcKeysSchema.keyof().options.find((name) => keys[name] !== undefined);
  if (!given) return;
  if (!issuer) throw new Error(`${sources.get(given)} needs oidc-issuer as well`);
  if (!keys.oidcClientId) throw new Error(`${issuer} needs oidc-client-id as well`);
  if (keys.oidcClientSecret && keys.oidcClientSecretFile) {
    throw new Error(`give only one of ${sources.get('oidcClientSecret')} and ${sources.get('oidcClientSecretFile')}`);
  }
  const hasGroups = [keys.oidcAdminGroups, keys.oidcOperatorGroups, keys.oidcViewerGroups].some(
    (names) => names?.length,
  );
  if (!hasGroups && !keys.oidcDefaultRole) {
    throw new Error(
      `${issuer} gives nobody a role. Set oidc-admin-groups, oidc-operator-groups, oidc-viewer-groups or oidc-default-role`,
    );
  }
}

function readSecret(file: string): string {
  try {
    const secret = decodeTextFile(readFileSync(file)).trim();
    if (!/^.+$/.test(secret)) throw new Error('it must hold the secret alone, on one line');
    return secret;
  } catch (error) {
    throw new Error(`cannot read oidc-client-secret-file ${file}: ${messageOf(error)}`, { cause: error });
  }
}

/** Nothing when there is no provider. */
export function loadOidc(keys: OidcKeys): OidcSettings | undefined {
  if (!keys.oidcIssuer || !keys.oidcClientId) return undefined;
  return {
    issuer: keys.oidcIssuer,
    clientId: keys.oidcClientId,
    clientSecret: keys.oidcClientSecretFile ? readSecret(keys.oidcClientSecretFile) : keys.oidcClientSecret,
    clientAuth: keys.oidcClientAuth,
    name: keys.oidcName ?? 'single sign-on',
    scopes: [...new Set(['openid', ...((keys.oidcScopes ?? 'profile email').match(/[^\s,]+/g) ?? [])])],
    groupsClaim: keys.oidcGroupsClaim ?? 'groups',
    groups: {
      admin: keys.oidcAdminGroups ?? [],
      operator: keys.oidcOperatorGroups ?? [],
      viewer: keys.oidcViewerGroups ?? [],
    },
    groupLabels: keys.oidcGroupLabels,
    defaultRole: keys.oidcDefaultRole,
  };
}
