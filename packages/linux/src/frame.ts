import type { Bytes } from '@hierwatch/contracts';
import type { Entry } from './entry.ts';
import type { Stat } from './stat.ts';
import type { UnseenError } from './unseen.ts';

/** Receives the contents of one directory. */
export interface Visitor {
  /** Called before the first `visit`, with the names of the first batch: all of them, unless there are hundreds. */
  preview?(path: Bytes, names: { has(name: Bytes): boolean }): void;
  /** For a directory, returns the visitor of its contents, or nothing to stay out of it. */
  visit(entry: Entry): Visitor | undefined;
  /** This directory, or an entry in it, was not seen. It is `deliberate` for a mount that was left alone. */
  unseen(problem: UnseenError): void;
  /** Called once, after everything below this directory, even if it could not be opened. */
  leave?(): void;
  /**
   * Plain data from which another thread can make an equal visitor. One that has it must not depend on the order of
   * entries, on seeing them all, or on `leave`.
   */
  readonly memo?: unknown;
}

export interface Subdirectory {
  name: Bytes;
  visitor: Visitor;
}

export const PARKED = -1;

/** A directory that a walk is in. */
export class Frame {
  /** Taken on parking, to know the directory again. */
  identity: Stat | undefined = undefined;
  cookie = 0n;
  isStarted = false;
  exhausted = false;
  /** Subdirectories that only this thread can walk. They go first, while the others still have work to take. */
  readonly own: Subdirectory[] = [];
  readonly shareable: Subdirectory[] = [];

  constructor(
    readonly path: Bytes,
    readonly visitor: Visitor,
    /** PARKED while closed to save descriptors. */
    public descriptor: number,
    readonly depth: number,
  ) {}

  add(name: Bytes, visitor: Visitor): void {
    (visitor.memo === undefined ? this.own : this.shareable).push({ name, visitor });
  }

  takeSubdirectory(): Subdirectory | undefined {
    return this.own.pop() ?? this.shareable.pop();
  }
}
