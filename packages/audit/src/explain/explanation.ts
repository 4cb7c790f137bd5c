// What `explain --format json` prints. Every string is escaped text, and every time is ISO 8601.
import type { Exempted, Finding, Gap, NodeType, Skipped } from '@hierwatch/contracts';
import type { KeepReason } from '@hierwatch/tmpfiles';

export interface NodeExplanation {
  type: NodeType;
  mode: string;
  uid: number;
  gid: number;
  user: string;
  group: string;
  size: number;
  inode: string;
  target?: string;
  device?: string;
  accessed: string;
  modified: string;
  changed: string;
  born?: string;
}

export interface LineExplanation {
  file: string;
  line: number;
  /** Without any content that the line writes. */
  text: string;
  effect: string;
}

/** What the daily cleanup does with the path. If it does not exist: with a file made there at `asOf`. */
export interface CleanupExplanation {
  status: 'due' | 'scheduled' | 'kept' | 'not-cleaned' | 'unknown';
  message: string;
  removableAt?: string;
  lastUsed?: string;
  /** Its path is the explained one, a directory above it, or an entry inside it. */
  keeper?: { path: string; reason: KeepReason };
  notes: string[];
}

export interface Explanation {
  /** Free of symlinks, but for its last component. */
  path: string;
  /** As it was given, made absolute. */
  requested: string;
  root: string;
  asOf: string;
  /** Null if that could not be seen. */
  exists: boolean | null;
  place: { path: string; kind: string; purpose: string; references: string[] };
  node?: NodeExplanation;
  filesystem?: { type: string; mountPoint: string };
  /** Null if no package owns it; absent if that could not be seen. */
  package?: string | null;
  lines: LineExplanation[];
  cleanup: CleanupExplanation;
  findings: Finding[];
  exempted: Exempted[];
  complete: boolean;
  gaps: Gap[];
  skipped: Skipped[];
}
