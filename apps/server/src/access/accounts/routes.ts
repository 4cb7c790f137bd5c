import type { Scope } from '../../platform/http/scope.ts';
import { closedScope } from '../auth/access.ts';
import { oidcRoutes } from '../auth/oidc/routes.ts';
import type { AccessContext } from '../context.ts';
import { tokenRoutes } from './token-routes.ts';
import { userRoutes } from './user-routes.ts';

export function registerAccounts(api: Scope, context: AccessContext): void {
  oidcRoutes(api, context);
  closedScope(api, context, 'admin', (scope) => {
    userRoutes(scope, context);
    tokenRoutes(scope, context);
  });
}
