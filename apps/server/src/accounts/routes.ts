import { auditLogRoutes } from '../audit-log/routes.ts';
import { closedScope } from '../auth/access.ts';
import { oidcRoutes } from '../auth/oidc/routes.ts';
import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';
import { watchEnrolments } from './enrolled-hosts.ts';
import { tokenRoutes } from './token-routes.ts';
import { userRoutes } from './user-routes.ts';

export function registerAccounts(api: Scope, context: AppContext): void {
  watchEnrolments(api, context);
  oidcRoutes(api, context);
  closedScope(api, context, 'admin', (scope) => {
    userRoutes(scope, context);
    tokenRoutes(scope, context);
    auditLogRoutes(scope, context);
  });
}
