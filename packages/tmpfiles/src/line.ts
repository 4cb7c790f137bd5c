import type { Bytes } from '@hierwatch/contracts';

/** The legacy types are folded in: `F` is `f` with `plus`, and `m` is `z`. */
export type LineType =
  | 'f'
  | 'w'
  | 'd'
  | 'D'
  | 'e'
  | 'v'
  | 'q'
  | 'Q'
  | 'p'
  | 'L'
  | 'c'
  | 'b'
  | 'C'
  | 'x'
  | 'X'
  | 'r'
  | 'R'
  | 'z'
  | 'Z'
  | 't'
  | 'T'
  | 'h'
  | 'H'
  | 'a'
  | 'A'
  | 'k'
  | 'K';

export interface Source {
  file: Bytes;
  /** Counted from 1, as systemd counts. */
  line: number;
}

export interface ModeField {
  bits: number;
  /** `~`: masked by what the inode already allows. */
  masked: boolean;
  /** `:` */
  createOnly: boolean;
}

export interface OwnerField {
  id: number;
  /** `:` */
  createOnly: boolean;
}

export interface AgeField {
  /** May be Infinity. */
  microseconds: number;
  /** `~` */
  keepFirstLevel: boolean;
  /** The timestamps that count, as letters of "abcm" in that order, with the defaults filled in. */
  fileTimes: string;
  directoryTimes: string;
}

/** A line that systemd accepts. Plain data, so that it can be sent to a worker thread. */
export interface Line {
  source: Source;
  /** The words as written, unquoted: the first six fields, then the raw argument. An argument may hold secrets. */
  words: Bytes[];
  type: LineType;
  /** `+` */
  plus: boolean;
  /** `!` */
  bootOnly: boolean;
  /** `-` */
  mayFail: boolean;
  /** `=` */
  replaceWrongType: boolean;
  /** `?` */
  needsTarget: boolean;
  /** `^`: the content comes from a credential, which an audit cannot see. */
  fromCredential: boolean;
  /** Absolute and normalised, with specifiers expanded and /var/run moved to /run. A pattern for the glob types. */
  path: Bytes;
  mode?: ModeField;
  user?: OwnerField;
  group?: OwnerField;
  age?: AgeField;
  /** Unescaped, expanded or decoded as the type asks. For `L` and `C` the factory default is filled in. */
  argument?: Bytes;
  /** For `c` and `b`. */
  device?: { major: number; minor: number };
}

/** A line that systemd rejects. */
export interface InvalidLine {
  source: Source;
  /** Names the cause, and never quotes the argument of an `f` or `w` line. */
  message: Bytes;
  /** As much of the line as cannot be a secret. */
  text: Bytes;
  /** Stable while the line's text is, wherever it moves in the file, and gives no secret away. */
  fingerprint: string;
}

/** A valid line that systemd drops in favour of an earlier one. */
export interface Conflict {
  loser: Line;
  winner: Line;
}

/** The lines that one run of systemd-tmpfiles uses. Runs with and without `--boot` can have different winners. */
export interface LineSet {
  systemdVersion: number;
  /**
   * The effective lines in systemd's table order: plain types, then glob types; within each, paths as first read;
   * within a path, owning lines first, then by type letter.
   */
  lines: Line[];
  invalid: InvalidLine[];
  conflicts: Conflict[];
}
