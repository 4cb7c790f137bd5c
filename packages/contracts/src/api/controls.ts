import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { trackedFindingSchema } from './findings.ts';
import { hostFilterSchema, hostReferenceSchema } from './host-reference.ts';
import { hostQuerySchema } from './hosts.ts';
import { pageQuerySchema, pageSchema } from './page.ts';

const count = z.number().int();

/** `unknown`: the host was silent, its scan had a gap there, or it ran a lower level of the benchmark. */
export const CONTROL_OUTCOMES = ['fail', 'unknown', 'waived', 'manual', 'pass', 'not-applicable'] as const;
export type ControlOutcome = (typeof CONTROL_OUTCOMES)[number];
export const controlOutcomeSchema = z.enum(CONTROL_OUTCOMES);

/** GET lists, on one page, the controls that hosts have run. A policy whose rules name controls counts as a benchmark. */
export const CONTROLS_ROUTE = '/api/v1/controls';
export const controlQuerySchema = hostQuerySchema.pick({ label: true, at: true }).extend({
  benchmark: z.string().max(200).optional().describe('Its name, as `benchmarks` has it'),
  host: hostFilterSchema.optional().describe('A host id'),
});

export const controlKeySchema = z.object({ benchmark: z.string(), version: z.string(), id: z.string() });

export const controlTallySchema = controlKeySchema.extend({
  title: z.string(),
  rules: z.array(z.string()),
  hosts: z.record(controlOutcomeSchema, count).describe('Of the hosts that ran the benchmark'),
});

export const benchmarkUseSchema = z.object({ name: z.string(), version: z.string(), hosts: count });

export const controlListSchema = pageSchema(controlTallySchema).extend({
  at: timestampSchema,
  caveat: z.string(),
  hosts: count.describe('All that the label selects, whatever they ran'),
  benchmarks: z.array(benchmarkUseSchema),
});

/** GET lists the hosts that ran a control's benchmark, the failing first, with the evidence. */
export const CONTROL_RESULTS_ROUTE = '/api/v1/control-results';
export const controlResultQuerySchema = controlQuerySchema.required({ benchmark: true }).extend({
  ...pageQuerySchema.shape,
  control: z.string().max(100),
  outcome: controlOutcomeSchema.optional(),
});

export const hostControlSchema = z.object({
  host: hostReferenceSchema,
  outcome: controlOutcomeSchema,
  reason: z.string().nullable().describe('Why it is unknown, manual or not applicable'),
  scannedAt: timestampSchema,
  findings: z.array(trackedFindingSchema).describe('The first few, open or waived'),
  evidence: z.array(z.object({ path: z.string(), observed: z.string() })).describe('For a person to judge'),
  total: count.describe('How many findings or pieces of evidence the scan counted'),
});

export const controlResultListSchema = pageSchema(hostControlSchema).extend({
  at: timestampSchema,
  caveat: z.string(),
  control: controlTallySchema,
});

export type ControlKey = z.infer<typeof controlKeySchema>;
export type ControlQuery = z.infer<typeof controlQuerySchema>;
export type ControlTally = z.infer<typeof controlTallySchema>;
export type ControlList = z.infer<typeof controlListSchema>;
export type BenchmarkUse = z.infer<typeof benchmarkUseSchema>;
export type ControlResultQuery = z.infer<typeof controlResultQuerySchema>;
export type HostControl = z.infer<typeof hostControlSchema>;
export type ControlResultList = z.infer<typeof controlResultListSchema>;
