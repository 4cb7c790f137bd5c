import type { AppContext } from '../context.ts';
import type { Scope } from '../http/scope.ts';

export function registerFindingGroups(_api: Scope, _context: AppContext): void {}
