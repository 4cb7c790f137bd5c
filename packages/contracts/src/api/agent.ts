import { z } from 'zod';
import { POLICY_MODES } from '../policy-terms.ts';
import { countSchema, hostFactsSchema, slugSchema, textSchema } from '../report.ts';

/** POST, with an enrolment token as the bearer. Answers 201. */
export const ENROL_ROUTE = '/api/v1/agent/enrol';
export const enrolRequestSchema = z.object({
  host: hostFactsSchema,
  /** The SHA-256, in base64url, of the key that the host had before. It takes the host off the list of unknown ones. */
  previousKeyHash: z.string().max(64).optional(),
});
export const enrolResponseSchema = z.object({ hostId: z.string(), hostKey: z.string() });

/** POST a scan report, usually with `Content-Encoding: gzip`, and the host key as the bearer. Answers 200. */
export const REPORT_ROUTE = '/api/v1/agent/reports';
export const reportReceiptSchema = z.object({
  reportId: z.string(),
  /** `duplicate`: already delivered. `superseded`: kept as history, because a newer report came first. */
  outcome: z.enum(['applied', 'duplicate', 'superseded']),
  opened: z.number().int(),
  resolved: z.number().int(),
  /** How far the host's clock is ahead of the server's. Absent if it is about right. */
  clockSkewSeconds: z.number().optional(),
});

/**
 * Sent with every check-in and report, to say which live machine speaks now: a spooled report may be from an earlier
 * boot. Each value is 1 to 128 letters, digits and dashes; one that the machine does not have is left out.
 */
export const SENDER_HEADERS = {
  /** /proc/sys/kernel/random/boot_id of the running kernel, whatever root is audited. */
  bootId: 'hierwatch-boot-id',
  /** A hash, in hex, of the DMI product UUID. */
  hardwareId: 'hierwatch-hardware-id',
  /** The host's clock, in Unix seconds. */
  clock: 'hierwatch-clock',
  /** Also dots and underscores. It only names a caller whose key the server does not know. */
  hostname: 'hierwatch-hostname',
} as const;

export const agentStatusSchema = z.object({
  scanning: z.boolean(),
  /** The request that the running scan, or a report still in the spool, answers. */
  scanRequestId: slugSchema.optional(),
  /** Reports that wait for delivery, that the server refused, and that a full spool lost. */
  spool: z.object({ waiting: countSchema, refused: countSchema, dropped: countSchema }),
  /** Why the last scan gave no report. */
  lastScanError: textSchema.optional(),
  /** Why the waiting reports could not be delivered. */
  deliveryError: textSchema.optional(),
});

/** POST about once a minute, with the host key as the bearer. Answers 200. */
export const CHECK_IN_ROUTE = '/api/v1/agent/check-in';
export const checkInRequestSchema = z.object({ agentVersion: textSchema.max(100), status: agentStatusSchema });
export const checkInResponseSchema = z.object({
  /** "Scan now". Repeated until a report carries the id as `scanRequestId`, or it lapses: serve each id once. */
  scanRequest: z.object({ id: slugSchema }).optional(),
});

/** POST with no fields, and the host key as the bearer: the policies that apply to this host. Only a host that consents asks. */
export const AGENT_POLICIES_ROUTE = '/api/v1/agent/policies';
export const centralPolicySchema = z.object({
  name: slugSchema,
  version: countSchema,
  mode: z.enum(POLICY_MODES),
  text: z.string(),
});
export const centralPoliciesSchema = z.object({ items: z.array(centralPolicySchema) });

/**
 * POST with no fields, and the host key as the bearer. Answers with a new key. The old one works until the new one is
 * first used, so a crash at any point leaves the host a key that works.
 */
export const ROTATE_KEY_ROUTE = '/api/v1/agent/key';
export const rotatedKeySchema = z.object({ hostKey: z.string() });

/** The `type` of the problems that an agent tells apart. */
export const AGENT_PROBLEM_TYPES = {
  /** 409: another live machine holds this host's key. This one must enrol again. */
  cloned: 'urn:hierwatch:problem:cloned-host',
  /** 401: the key was never issued here, or is dead. */
  unknownKey: 'urn:hierwatch:problem:unknown-host-key',
} as const;

/** These refuse a report for good, so it is set aside. After any other failure it is kept and sent again. */
export const REPORT_REFUSED_STATUSES: readonly number[] = [400, 413, 415, 422];

export type CentralPolicy = z.infer<typeof centralPolicySchema>;
export type AgentStatus = z.infer<typeof agentStatusSchema>;
export type CheckInRequest = z.infer<typeof checkInRequestSchema>;
export type CheckInResponse = z.infer<typeof checkInResponseSchema>;
export type EnrolRequest = z.infer<typeof enrolRequestSchema>;
export type EnrolResponse = z.infer<typeof enrolResponseSchema>;
export type ReportReceipt = z.infer<typeof reportReceiptSchema>;
