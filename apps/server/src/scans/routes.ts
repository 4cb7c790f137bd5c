import {
  REPORT_LIMITS,
  REPORT_ROUTE,
  reportReceiptSchema,
  SCANS_ROUTE,
  scanDetailSchema,
  scanListSchema,
  scanQuerySchema,
  scanReportSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { callingHostId } from '../auth/access.ts';
import type { Context } from '../context.ts';
import { senderOf } from '../hosts/admission.ts';
import { HttpError } from '../http/problem.ts';
import type { Scope } from '../http/scope.ts';
import type { Metrics } from '../status/metrics.ts';
import { findContradiction } from './consistency.ts';
import { ingestReport } from './ingest.ts';
import { findScan, listScans } from './queries.ts';
import { checkReportHeaders, parseReportBody } from './report-body.ts';

export function uploadRoutes(parent: Scope, context: Context, metrics: Metrics): void {
  // A scope of its own keeps the decompressing parser from other routes.
  parent.register(async (scope: Scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('application/json', { parseAs: 'buffer' }, parseReportBody);
    scope.post(
      REPORT_ROUTE,
      {
        bodyLimit: REPORT_LIMITS.decompressedBytes,
        onRequest: checkReportHeaders,
        schema: { summary: 'Deliver a scan report', body: scanReportSchema, response: { 200: reportReceiptSchema } },
      },
      async (request) => {
        const contradiction = findContradiction(request.body);
        if (contradiction) throw new HttpError(422, `The report contradicts itself: ${contradiction}.`);
        const receipt = await ingestReport(context, callingHostId(request), senderOf(request), request.body);
        metrics.reports.inc({ outcome: receipt.outcome });
        return receipt;
      },
    );
  });
}

export function scanRoutes(scope: Scope, context: Context): void {
  scope.get(
    SCANS_ROUTE,
    { schema: { summary: 'List scans', querystring: scanQuerySchema, response: { 200: scanListSchema } } },
    ({ query }) => listScans(context, query),
  );

  scope.get(
    `${SCANS_ROUTE}/:id`,
    { schema: { summary: 'One scan', params: z.object({ id: z.string() }), response: { 200: scanDetailSchema } } },
    ({ params }) => findScan(context, params.id),
  );
}
