import type { UserRole } from '@hierwatch/contracts';

export interface OidcSettings {
  issuer: string;
  clientId: string;
  /** A public client has none. */
  clientSecret: string | undefined;
  /** The provider, as the sign-in page calls it. */
  name: string;
  scopes: string[];
  groupsClaim: string;
  groups: Record<UserRole, string[]>;
  /** For a person in none of the groups, who is otherwise refused. */
  defaultRole: UserRole | undefined;
}
