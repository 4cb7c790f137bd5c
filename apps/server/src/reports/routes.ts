import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';

export function registerReports(_api: Scope, _context: AppContext): void {}
