import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { shownLimitSchema } from './labels.ts';

/** Least powerful first. Each role may do all that those before it may. */
export const USER_ROLES = ['viewer', 'operator', 'admin'] as const;
export type UserRole = (typeof USER_ROLES)[number];

/** HttpOnly. A request that changes anything with it must carry the server's own `Origin`. */
export const SESSION_COOKIE = 'hierwatch_session';

export const PASSWORD_LENGTH = { min: 12, max: 1024 } as const;

/** POST signs in and sets the cookie, GET describes the current session, DELETE signs out (204). */
export const SESSION_ROUTE = '/api/v1/session';
export const signInRequestSchema = z.object({
  username: z.string().min(1).max(200),
  password: z.string().min(1).max(PASSWORD_LENGTH.max),
});

/** POST redeems the token of a one-time link, `/sign-in/link#TOKEN`, and sets the cookie. */
export const SESSION_LINK_ROUTE = '/api/v1/session/link';
export const signInLinkRequestSchema = z.object({ token: z.string().min(1).max(200) });

/** GET needs no credential. */
export const SIGN_IN_METHODS_ROUTE = '/api/v1/sign-in-methods';
export const signInMethodsSchema = z.object({ oidc: z.object({ name: z.string(), url: z.string() }).nullable() });

/** A browser GETs the first, with `?next=PAGE`, and the provider sends it back to the second. */
export const OIDC_ROUTE = '/api/v1/session/oidc';
export const OIDC_CALLBACK_ROUTE = '/api/v1/session/oidc/callback';
/** Why it did not work, in `/sign-in?failure=`. */
export type OidcFailure = 'unavailable' | 'expired' | 'denied' | 'failed' | 'no-role' | 'too-many-groups' | 'disabled';

export const userSchema = z.object({
  id: z.string(),
  username: z.string(),
  role: z.enum(USER_ROLES),
  labels: shownLimitSchema,
  hasPassword: z.boolean(),
  oidcIssuer: z.string().nullable().describe('Set for a user who signs in through OIDC, and only so'),
});

/** The answer to both ways of signing in, and to GET. */
export const sessionSchema = z.object({
  user: userSchema,
  expiresAt: timestampSchema,
  /** False while the user has no password, and in a session begun with a one-time link until it sets one. */
  needsCurrentPassword: z.boolean(),
});

/** PUT sets the user's own password and ends their other sessions (204). A wrong current password gets 403. */
export const PASSWORD_ROUTE = '/api/v1/account/password';
export const passwordRequestSchema = z.object({
  currentPassword: z.string().max(PASSWORD_LENGTH.max).optional(),
  newPassword: z
    .string()
    .min(PASSWORD_LENGTH.min, `must be at least ${PASSWORD_LENGTH.min} characters long`)
    .max(PASSWORD_LENGTH.max),
});

export type SignInRequest = z.infer<typeof signInRequestSchema>;
export type SignInMethods = z.infer<typeof signInMethodsSchema>;
export type User = z.infer<typeof userSchema>;
export type Session = z.infer<typeof sessionSchema>;
export type PasswordRequest = z.infer<typeof passwordRequestSchema>;
