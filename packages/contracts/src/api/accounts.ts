import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { labelLimitSchema, shownLimitSchema } from './labels.ts';
import { pageQuerySchema, pageSchema } from './page.ts';
import { USER_ROLES, userSchema } from './session.ts';

/** Without spaces, so that the audit log's "command line" and "token ID" are never a person's name. */
export const usernameSchema = z
  .string()
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@+-]{0,99}$/u,
    'must be 1 to 100 letters, digits or . _ @ + -, and start with a letter or digit',
  );

/** GET lists users by name. POST creates one (201). PATCH and DELETE `/{id}` change and remove one. */
export const USERS_ROUTE = '/api/v1/users';
export const accountSchema = userSchema.extend({
  disabled: z.boolean(),
  createdAt: timestampSchema,
  lastSignInAt: timestampSchema.nullable(),
});
export const accountPageSchema = pageSchema(accountSchema);
export const newUserSchema = z.strictObject({
  username: usernameSchema,
  role: z.enum(USER_ROLES),
  labels: labelLimitSchema.optional(),
});
export const userChangeSchema = z.strictObject({
  role: z.enum(USER_ROLES).optional(),
  disabled: z.boolean().optional(),
  labels: labelLimitSchema.optional(),
});

/** The answer to creating a user, and to POST `/{id}/reset`. The link works once, and is not shown again. */
export const invitationSchema = z.object({ user: accountSchema, link: z.string(), expiresAt: timestampSchema });

export const TOKEN_ROLES = ['enrol', ...USER_ROLES] as const;
export const TOKEN_STATUSES = ['active', 'expired', 'revoked'] as const;
export const tokenNameSchema = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}\p{Bidi_Control}]{1,100}$/u, 'must be 1 to 100 printable characters');

/** GET lists tokens, newest first. POST creates one (201). DELETE `/{id}` revokes one (204). */
export const TOKENS_ROUTE = '/api/v1/tokens';
export const tokenSchema = z.object({
  id: z.string(),
  name: z.string().nullable(),
  role: z.enum(TOKEN_ROLES),
  labels: shownLimitSchema,
  status: z.enum(TOKEN_STATUSES),
  createdBy: z.string().nullable(),
  createdAt: timestampSchema,
  expiresAt: timestampSchema.nullable(),
  lastUsedAt: timestampSchema.nullable().describe('To within a minute'),
});
export const tokenQuerySchema = pageQuerySchema.extend({ status: z.enum(TOKEN_STATUSES).optional() });
export const tokenPageSchema = pageSchema(tokenSchema);
export const newTokenSchema = z.strictObject({
  name: tokenNameSchema,
  role: z.enum(TOKEN_ROLES),
  labels: labelLimitSchema.optional(),
  expiresInDays: z.number().int().min(1).max(3650).optional().describe('Default: never'),
});
export const issuedTokenSchema = z.object({ token: tokenSchema, secret: z.string() });

/** GET `/api/v1/tokens/{id}/hosts` lists the hosts that enrolled with a token, newest first. */
export const enrolledHostSchema = z.object({ id: z.string(), name: z.string(), hasReported: z.boolean() });
export const enrolledHostPageSchema = pageSchema(enrolledHostSchema).extend({ tokenStatus: z.enum(TOKEN_STATUSES) });

/** GET lists changes, newest first. */
export const AUDIT_LOG_ROUTE = '/api/v1/audit-log';
export const auditEntrySchema = z.object({
  id: z.number().int(),
  at: timestampSchema,
  actor: z.string(),
  action: z.string(),
  subject: z.string(),
  details: z.record(z.string(), z.unknown()),
});
const momentSchema = z.union([z.iso.date(), z.iso.datetime({ offset: true })], 'must be a date or an RFC 3339 time');
export const auditLogQuerySchema = pageQuerySchema.extend({
  q: z.string().max(4000).optional().describe('Text within the actor, the subject or the details'),
  actor: z.string().max(400).optional(),
  action: z.string().max(100).optional().describe('Such as user.create, or user for all of that kind'),
  from: momentSchema.optional().describe('At or after this time, or this day in UTC'),
  before: momentSchema.optional(),
});
export const auditEntryPageSchema = pageSchema(auditEntrySchema);

/** GET lists the actions that the log holds. */
export const AUDIT_ACTIONS_ROUTE = '/api/v1/audit-log/actions';
export const auditActionListSchema = pageSchema(z.string());

export type Account = z.infer<typeof accountSchema>;
export type NewUser = z.infer<typeof newUserSchema>;
export type UserChange = z.infer<typeof userChangeSchema>;
export type Invitation = z.infer<typeof invitationSchema>;
export type TokenRole = (typeof TOKEN_ROLES)[number];
export type TokenStatus = (typeof TOKEN_STATUSES)[number];
export type TokenInfo = z.infer<typeof tokenSchema>;
export type TokenQuery = z.infer<typeof tokenQuerySchema>;
export type IssuedToken = z.infer<typeof issuedTokenSchema>;
export type EnrolledHostPage = z.infer<typeof enrolledHostPageSchema>;
export type AuditEntry = z.infer<typeof auditEntrySchema>;
export type AuditLogQuery = z.infer<typeof auditLogQuerySchema>;
