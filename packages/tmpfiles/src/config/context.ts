import type { Accounts, Tree } from '@hierwatch/linux';
import type { Behaviour } from '../versions.ts';
import type { Specifiers } from './specifiers.ts';

/** What a line's meaning depends on, besides its text. */
export interface ParseContext {
  tree: Tree;
  accounts: Accounts;
  behaviour: Behaviour;
  specifiers: Specifiers;
}
