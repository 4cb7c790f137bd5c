import type { Context, WithPublicUrl } from '../platform/context.ts';
import type { OidcSettings } from './auth/oidc/settings.ts';

export interface AccessContext extends Context, WithPublicUrl {
  oidc?: OidcSettings | undefined;
}
