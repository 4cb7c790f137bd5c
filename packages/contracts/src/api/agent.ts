import { z } from 'zod';
import { hostFactsSchema } from '../report.ts';

/** POST, with an enrolment token as the bearer. Answers 201. */
export const ENROL_ROUTE = '/api/v1/agent/enrol';
export const enrolRequestSchema = z.object({ host: hostFactsSchema });
export const enrolResponseSchema = z.object({ hostId: z.string(), hostKey: z.string() });

/** POST a scan report, usually with `Content-Encoding: gzip`, and the host key as the bearer. Answers 200. */
export const REPORT_ROUTE = '/api/v1/agent/reports';
export const reportReceiptSchema = z.object({
  reportId: z.string(),
  /** `duplicate`: already delivered. `superseded`: kept as history, because a newer report came first. */
  outcome: z.enum(['applied', 'duplicate', 'superseded']),
  opened: z.number().int(),
  resolved: z.number().int(),
});

export type EnrolRequest = z.infer<typeof enrolRequestSchema>;
export type EnrolResponse = z.infer<typeof enrolResponseSchema>;
export type ReportReceipt = z.infer<typeof reportReceiptSchema>;
