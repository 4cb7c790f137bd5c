import {
  AUDIT_ACTIONS_ROUTE,
  AUDIT_LOG_ROUTE,
  auditActionListSchema,
  auditEntryPageSchema,
  auditLogQuerySchema,
} from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { listAuditActions, listAuditEntries } from './queries.ts';

export function auditLogRoutes(scope: Scope, context: Context): void {
  scope.get(
    AUDIT_LOG_ROUTE,
    documented('List changes and sign-ins', {
      querystring: auditLogQuerySchema,
      response: { 200: auditEntryPageSchema },
    }),
    ({ caller, query }) => listAuditEntries(caller, context, query),
  );

  scope.get(
    AUDIT_ACTIONS_ROUTE,
    documented('List the actions that the audit log holds', { response: { 200: auditActionListSchema } }),
    ({ caller }) => listAuditActions(caller, context),
  );
}
