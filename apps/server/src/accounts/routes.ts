import { auditLogRoutes } from '../audit-log/routes.ts';
import { closedScope } from '../auth/access.ts';
import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';
import { watchEnrolments } from './enrolled-hosts.ts';
import { tokenRoutes } from './token-routes.ts';

export function registerAccounts(api: Scope, context: AppContext): void {
  watchEnrolments(api, context);
  closedScope(api, context, 'admin', (scope) => {
    tokenRoutes(scope, context);
    auditLogRoutes(scope, context);
  });
}
