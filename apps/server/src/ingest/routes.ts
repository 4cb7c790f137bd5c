import { REPORT_ROUTE, type ReportReceipt, reportReceiptSchema, scanReportSchema } from '@hierwatch/contracts';
import { callingHost } from '../access/auth/access.ts';
import { senderOf } from '../fleet/hosts/admission.ts';
import type { Context } from '../platform/context.ts';
import type { Scope } from '../platform/http/scope.ts';
import { Receiver } from './receiver.ts';
import { readBody, type Upload } from './report-body.ts';

export function uploadRoutes(parent: Scope, context: Context, onReceipt: (receipt: ReportReceipt) => void): void {
  const receiver = new Receiver(context);
  // A scope of its own keeps this parser from other routes.
  parent.register(async (scope: Scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('application/json', readBody);
    scope.post(
      REPORT_ROUTE,
      {
        schema: { summary: 'Deliver a scan report', body: scanReportSchema, response: { 200: reportReceiptSchema } },
        // The body is still packed here. The receiver checks it against the same schema.
        validatorCompiler: () => () => true,
      },
      async (request) => {
        const upload = (request.body as unknown as Upload | undefined) ?? { bytes: Buffer.alloc(0), gzipped: false };
        const { id, digest, tmpfilesHash } = callingHost(request);
        const receipt = await receiver.receive(id, senderOf(request), upload, { digest, tmpfilesHash });
        onReceipt(receipt);
        return receipt;
      },
    );
  });
}
