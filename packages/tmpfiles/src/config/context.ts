import type { Accounts, Tree } from '@hierwatch/linux';
import type { Behaviour } from '../versions.ts';
import type { Specifiers } from './specifiers.ts';

/** What a line's meaning depends on, besides its text. */
export interface ParseContext {
  /** Where the source of a `C` line is looked for. Without it, the source is taken to exist. */
  tree?: Tree;
  accounts: Pick<Accounts, 'user' | 'group'>;
  behaviour: Behaviour;
  specifiers: Specifiers;
}
