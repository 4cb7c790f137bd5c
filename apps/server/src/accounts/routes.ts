import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';

export function registerAccounts(_api: Scope, _context: AppContext): void {}
