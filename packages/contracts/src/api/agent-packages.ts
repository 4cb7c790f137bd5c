import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { labelLimitSchema } from './labels.ts';
import { pageSchema } from './page.ts';

/** GET lists the packages on offer, newest first and on one page. GET `/{name}` gives the file. */
export const AGENT_PACKAGES_ROUTE = '/api/v1/agent-packages';
export const agentPackageSchema = z.object({
  name: z.string(),
  format: z.enum(['deb', 'rpm']),
  /** As the format names it: amd64 or arm64, x86_64 or aarch64. */
  architecture: z.string(),
  version: z.string(),
  bytes: z.number().int(),
  sha256: z.string(),
});
export const agentPackageListSchema = pageSchema(agentPackageSchema).extend({
  repository: z.string().optional().describe('Where Add host installs from instead, if the server names a repository'),
});

/** POST makes an enrolment token, and the command that adds a host with it. Answers 201. */
export const ENROLMENT_COMMANDS_ROUTE = '/api/v1/enrolment-commands';
export const enrolmentCommandRequestSchema = z.object({
  url: z
    .string()
    .max(300)
    .optional()
    .describe('Where hosts reach the server. Default: its public URL, or the one called'),
  labels: labelLimitSchema.optional().describe('Assigned to each host that enrols. Default: the caller’s own limit'),
  expiresInMinutes: z.number().int().min(1).max(525_600).optional().describe('Default: a day'),
  install: z.boolean().optional().describe('False for a host that has the agent already. Default: true'),
  caCertificate: z.string().optional().describe("The private CA behind the server's certificate, as PEM"),
});
export const enrolmentCommandSchema = z.object({
  /** One line for a root shell. It holds the token, and works on any number of hosts. */
  command: z.string(),
  tokenId: z.string(),
  expiresAt: timestampSchema,
  warnings: z.array(z.string()),
});

export type AgentPackage = z.infer<typeof agentPackageSchema>;
export type EnrolmentCommand = z.infer<typeof enrolmentCommandSchema>;
