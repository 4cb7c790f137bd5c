import { Readable } from 'node:stream';
import {
  AUDIT_REPORTS_ROUTE,
  type AuditReport,
  auditReportEntrySchema,
  auditReportListSchema,
  auditReportQuerySchema,
  auditReportRequestSchema,
  auditReportSchema,
} from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { Caller } from '../../access/caller.ts';
import { limitOfLabel, requireOwnLabel } from '../../access/caller.ts';
import type { AccessContext } from '../../access/context.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { CSV_TYPE } from '../../views/exports/csv.ts';
import type { ReportingContext } from '../context.ts';
import { createAuditReport } from './create.ts';
import { reportFileName } from './file-name.ts';
import { renderReportPdf } from './pdf/index.ts';
import { listAuditReports, readAuditReport, reportControlsCsv, reportCsv, reportJson } from './queries.ts';

interface FileKind {
  summary: string;
  type: string;
  /** Its name in the route, unless given. */
  extension?: string;
  open: (caller: Caller, context: AccessContext & ReportingContext, report: AuditReport) => Readable | Promise<Buffer>;
}

const FILES: Record<string, FileKind> = {
  json: {
    summary: 'A complete audit report as JSON: the bytes that its SHA-256 is of',
    type: 'application/json; charset=utf-8',
    open: (caller, context, { id }) => Readable.from(reportJson(caller, context, id), { objectMode: false }),
  },
  csv: {
    summary: "An audit report's findings and hosts as CSV",
    type: CSV_TYPE,
    open: (caller, context, { id }) => Readable.from(reportCsv(caller, context, id), { objectMode: false }),
  },
  'controls-csv': {
    summary: "An audit report's outcome for each control and host as CSV, with the evidence",
    type: CSV_TYPE,
    extension: 'controls.csv',
    open: (caller, context, { id }) => Readable.from(reportControlsCsv(caller, context, id), { objectMode: false }),
  },
  pdf: {
    summary: 'An audit report as PDF',
    type: 'application/pdf',
    open: (_caller, _context, report) => renderReportPdf(report),
  },
};

function readingRoutes(scope: Scope, context: AccessContext & ReportingContext): void {
  scope.get(
    AUDIT_REPORTS_ROUTE,
    documented('List audit reports', { querystring: auditReportQuerySchema, response: { 200: auditReportListSchema } }),
    ({ caller, query }) => listAuditReports(caller, context, query),
  );

  scope.get(
    `${AUDIT_REPORTS_ROUTE}/:id`,
    documented('One audit report, with long lists cut short', { params, response: { 200: auditReportSchema } }),
    (request) => readAuditReport(request.caller, context, request.params.id),
  );

  for (const [name, { summary, type, open, extension = name }] of Object.entries(FILES)) {
    scope.get(
      `${AUDIT_REPORTS_ROUTE}/:id/${name}`,
      // A HEAD would make the whole file, only to drop it.
      { schema: { summary, params }, exposeHeadRoute: false },
      async (request, reply) => {
        const report = await readAuditReport(request.caller, context, request.params.id);
        const file = await open(request.caller, context, report);
        const disposition = `attachment; filename="${reportFileName(report, extension)}"`;
        return reply.type(type).header('content-disposition', disposition).send(file);
      },
    );
  }
}

function adminRoutes(scope: Scope, context: AccessContext & ReportingContext): void {
  // A large report would outlast the time that a stop gives to requests.
  const stopping = new AbortController();
  scope.addHook('preClose', async () => {
    stopping.abort(new HttpError(503, 'The server is stopping, and has kept nothing of the report. Ask for it again.'));
  });

  scope.post(
    AUDIT_REPORTS_ROUTE,
    documented('Make an audit report for a period', {
      // A misspelt label must not give a report of the whole fleet.
      body: auditReportRequestSchema.strict(),
      response: { 201: auditReportEntrySchema },
    }),
    async (request, reply) => {
      const { body, caller } = request;
      const { actor } = caller;
      const period = {
        from: new Date(body.from),
        to: new Date(body.to),
        label: requireOwnLabel(caller, 'a report', body.label),
      };
      const order = { ...period, timeZone: context.timeZone, createdBy: actor, signal: stopping.signal };
      const entry = await createAuditReport(context, order, (queries, { id, from, to, label, sha256 }) =>
        recordChange(queries, {
          at: context.clock(),
          actor,
          labels: limitOfLabel(label),
          action: 'report.create',
          subject: `${label ?? 'The fleet'}, ${from} to ${to}`,
          details: { reportId: id, sha256 },
        }),
      );
      return reply.code(201).send(entry);
    },
  );
}

export function registerReports(api: Scope, context: AccessContext & ReportingContext): void {
  closedScope(api, context, 'viewer', (scope) => readingRoutes(scope, context));
  closedScope(api, context, 'admin', (scope) => adminRoutes(scope, context));
}
