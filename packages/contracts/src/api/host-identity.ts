import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { agentStatusSchema } from './agent.ts';
import { hostReferenceSchema } from './host-reference.ts';

/** Why more than one machine seems to have a host's key. DELETE `/hosts/{id}/conflict` dismisses it. */
export const hostConflictSchema = z.object({
  /**
   * `hardware`: the key came from other hardware. `boot`: two boots ran at once. `sequence`: one boot made two reports
   * with one number. `restored`: the numbers went back and nobody is refused, as after a restore from backup.
   */
  kind: z.enum(['hardware', 'boot', 'sequence', 'restored']),
  noticedAt: timestampSchema,
  /** When the other machine last called, to within ten minutes. */
  lastHeardAt: timestampSchema,
});

/** POST `/hosts/{id}/scan-request` asks for a scan, or gives the request that is already under way. Answers 202. */
export const scanRequestSchema = z.object({
  id: z.string(),
  state: z.enum(['requested', 'running', 'done', 'lapsed']),
  requestedAt: timestampSchema,
  /** The scan that answered it. */
  scanId: z.string().nullable(),
});

/** What the agent said at its last check-in. */
export const agentViewSchema = agentStatusSchema.extend({ version: z.string() });

/** A host that enrolled earlier, and may be the same machine before a reinstall. */
export const lookalikeSchema = hostReferenceSchema.extend({
  sameHostname: z.boolean(),
  sameMachineId: z.boolean(),
  lastSeenAt: timestampSchema,
  /** False when it has called since this host enrolled, and so is another machine. */
  adoptable: z.boolean(),
});

/** POST `/hosts/{id}/adopt`: the host takes over an earlier one's history, and that one is gone, with its key. */
export const adoptRequestSchema = z.object({ previousHostId: z.string() });

export type HostConflict = z.infer<typeof hostConflictSchema>;
export type ScanRequest = z.infer<typeof scanRequestSchema>;
export type AgentView = z.infer<typeof agentViewSchema>;
export type Lookalike = z.infer<typeof lookalikeSchema>;
