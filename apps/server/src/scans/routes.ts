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
import { callingHost } from '../auth/access.ts';
import type { Context } from '../context.ts';
import { senderOf } from '../hosts/admission.ts';
import type { Scope } from '../http/scope.ts';
import type { Metrics } from '../status/metrics.ts';
import { findScan, listScans } from './queries.ts';
import { Receiver } from './receiver.ts';
import { checkReportHeaders, toUpload, type Upload } from './report-body.ts';

export function uploadRoutes(parent: Scope, context: Context, metrics: Metrics): void {
  const receiver = new Receiver(context);
  // A scope of its own keeps this parser from other routes.
  parent.register(async (scope: Scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('application/json', { parseAs: 'buffer' }, toUpload);
    scope.post(
      REPORT_ROUTE,
      {
        bodyLimit: REPORT_LIMITS.decompressedBytes,
        onRequest: checkReportHeaders,
        schema: { summary: 'Deliver a scan report', body: scanReportSchema, response: { 200: reportReceiptSchema } },
        // The body is still packed here. The receiver checks it against the same schema.
        validatorCompiler: () => () => true,
      },
      async (request) => {
        const upload = (request.body as unknown as Upload | undefined) ?? { bytes: Buffer.alloc(0), gzipped: false };
        const { id, digest, tmpfilesHash } = callingHost(request);
        const receipt = await receiver.receive(id, senderOf(request), upload, { digest, tmpfilesHash });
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
