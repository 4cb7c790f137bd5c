import type { UserRole } from '@hierwatch/contracts';

export const CLIENT_AUTH_METHODS = ['client_secret_basic', 'client_secret_post'] as const;

export interface OidcSettings {
  issuer: string;
  clientId: string;
  /** A public client has none. */
  clientSecret: string | undefined;
  clientAuth?: (typeof CLIENT_AUTH_METHODS)[number] | undefined;
  /** The provider, as the sign-in page calls it. */
  name: string;
  scopes: string[];
  groupsClaim: string;
  groups: Record<UserRole, string[]>;
  /** Each gives its members a label, or with "*" the whole fleet. Without any, everybody has the whole fleet. */
  groupLabels?: { group: string; label: string }[] | undefined;
  /** For a person in none of the groups, who is otherwise refused. */
  defaultRole: UserRole | undefined;
}
