import { sqliteCodeOf } from './sqlite-driver.ts';

/** The connection to the database failed, or could not be made. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';
}

/** BUSY, LOCKED, NOMEM, READONLY, IOERR, FULL and CANTOPEN. */
const SQLITE_NUMBERS = [5, 6, 7, 8, 10, 13, 14];
/**
 * Connection (08), login (28), resources (53), shutdown or time-out (57), I/O (58), a standby (25006), idle for too long
 * (25P03), a conflict (40001, 40P01), a lock not had in time (55P03) and a database that is gone (3D000).
 */
const POSTGRESQL_STATES = /^((08|28|53|57|58)\w{3}|25006|25P03|40001|40P01|55P03|3D000)$/;
/** What Prisma makes of a failed connection, of SQLITE_BUSY, and of a transaction that could not begin or end in time. */
const PRISMA_CODES = /^(P1001|P1008|P1011|P1017|P2028)$/;
const PRISMA_KINDS = /^(SocketTimeout|DatabaseNotReachable|ConnectionClosed|TlsConnectionError)$/;
/** pg gives these no code. */
const PG_MESSAGES = /^(Connection terminated|timeout exceeded when trying to connect|Client .* is not queryable)/;

export function isUnavailableState(state: unknown): boolean {
  return typeof state === 'string' && POSTGRESQL_STATES.test(state);
}

/** Whether the database was out of reach, busy or full, so that the same request may succeed later. */
export function isUnavailable(error: unknown): boolean {
  if (error instanceof ConnectionError) return true;
  if (typeof error !== 'object' || error === null) return false;
  const { code, kind, message, syscall, extendedCode, originalCode, cause, meta } = error as Record<string, unknown>;
  if (typeof code === 'string' && PRISMA_CODES.test(code)) return true;
  if (PRISMA_KINDS.test(String(kind)) || isUnavailableState(originalCode ?? code)) return true;
  if (PG_MESSAGES.test(String(message)) || syscall === 'connect' || syscall === 'getaddrinfo') return true;
  if (SQLITE_NUMBERS.includes(Number(kind === 'sqlite' ? extendedCode : sqliteCodeOf(error)) & 0xff)) return true;
  if (error instanceof AggregateError) return error.errors.some(isUnavailable);
  return isUnavailable(cause ?? (meta as { driverAdapterError?: unknown } | undefined)?.driverAdapterError);
}
