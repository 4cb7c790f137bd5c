import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';

export function registerOutbox(_api: Scope, _context: AppContext): void {}
