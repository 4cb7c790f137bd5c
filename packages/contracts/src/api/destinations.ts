import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { labelLimitSchema, shownLimitSchema } from './labels.ts';
import { pageSchema } from './page.ts';

export const DESTINATION_KINDS = ['email', 'webhook', 'slack', 'teams'] as const;
export const DELIVERY_STATES = ['pending', 'delivered', 'failed'] as const;
export const ALERT_KINDS = ['newHighFinding', 'hostSilent'] as const;

function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && URL.canParse(text);
}

export const mailAddressSchema = z.email('must be a mail address such as ops@example.com').max(254);
const urlSchema = z.string().trim().max(2000).refine(isWebUrl, 'must be an http or https URL');
const alertsSchema = z.object({ newHighFinding: z.boolean().default(false), hostSilent: z.boolean().default(false) });

const common = z.object({
  name: z
    .string()
    .trim()
    .min(1)
    .max(100)
    .regex(/^\P{Cc}*$/u, 'must be one line of text'),
  alerts: alertsSchema.default({ newHighFinding: false, hostSilent: false }),
  labels: labelLimitSchema.optional(),
});
const mailbox = common.extend({ kind: z.literal('email'), recipients: z.array(mailAddressSchema).min(1).max(50) });
const hook = common.extend({ kind: z.enum(['webhook', 'slack', 'teams']) });

/** GET lists and POST adds. PUT and DELETE `/{id}` change and remove one. POST `/{id}/test` sends a test at once. */
export const DESTINATIONS_ROUTE = '/api/v1/destinations';
export const destinationRequestSchema = z.discriminatedUnion('kind', [mailbox, hook.extend({ url: urlSchema })]);
/** The kind cannot change. */
export const destinationUpdateSchema = z.discriminatedUnion('kind', [
  mailbox,
  hook.extend({ url: urlSchema.optional().describe('Left out, it stays as it is') }),
]);

export const destinationSchema = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.enum(DESTINATION_KINDS),
  recipients: z.array(z.string()).describe('Empty unless the kind is email'),
  origin: z.string().nullable().describe('The URL’s scheme, host and port. The rest is never shown.'),
  alerts: z.object({ newHighFinding: z.boolean(), hostSilent: z.boolean() }),
  labels: shownLimitSchema,
  createdAt: timestampSchema,
});
export const createdDestinationSchema = destinationSchema.extend({
  secret: z.string().nullable().describe('A webhook’s signing secret, shown only here'),
});
export const destinationListSchema = pageSchema(destinationSchema).extend({ mailConfigured: z.boolean() });
export const destinationTestSchema = z.object({ delivered: z.boolean(), error: z.string().nullable() });

/** POST `/api/v1/audit-reports/{id}/send` queues a report for these destinations. */
export const reportSendingSchema = z.strictObject({ destinationIds: z.array(z.string().max(64)).min(1).max(50) });

/** GET lists them, the newest first. POST `/{id}/retry` makes one that is not delivered due now, and answers with it. */
export const DELIVERIES_ROUTE = '/api/v1/deliveries';
export const deliveryFilterSchema = z.object({
  report: z.string().max(64).optional(),
  state: z.enum(DELIVERY_STATES).optional(),
});
export const deliverySchema = z.object({
  id: z.string(),
  destinationId: z.string(),
  destinationName: z.string(),
  destinationKind: z.enum(DESTINATION_KINDS),
  kind: z.enum(['report', 'alert']),
  subject: z.string().describe('What is sent, in a line'),
  reportId: z.string().nullable(),
  state: z.enum(DELIVERY_STATES).describe('Failed: given up'),
  attempts: z.int(),
  lastError: z.string().nullable().describe('On a delivered mail: the recipients that were refused'),
  createdAt: timestampSchema,
  nextAttemptAt: timestampSchema.nullable(),
  deliveredAt: timestampSchema.nullable(),
});
export const deliveryListSchema = pageSchema(deliverySchema);

export type DestinationKind = (typeof DESTINATION_KINDS)[number];
export type DeliveryState = (typeof DELIVERY_STATES)[number];
export type AlertKind = (typeof ALERT_KINDS)[number];
export type DestinationRequest = z.infer<typeof destinationRequestSchema>;
export type DestinationUpdate = z.infer<typeof destinationUpdateSchema>;
export type Destination = z.infer<typeof destinationSchema>;
export type CreatedDestination = z.infer<typeof createdDestinationSchema>;
export type DestinationList = z.infer<typeof destinationListSchema>;
export type DestinationTest = z.infer<typeof destinationTestSchema>;
export type DeliveryFilter = z.infer<typeof deliveryFilterSchema>;
export type Delivery = z.infer<typeof deliverySchema>;
