import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';

export function registerOverview(_api: Scope, _context: AppContext): void {}
