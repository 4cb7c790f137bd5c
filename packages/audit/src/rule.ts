// What a rule is. Rules import only types from `linux` and `tmpfiles`, and reach both through their context, so that
// the server can load the catalogue without any native code.
import type { Bytes, Finding, NodeType, Profile, RuleInfo, Severity } from '@hierwatch/contracts';
import type {
  Accounts,
  AclEntry,
  Entry,
  FileCapabilities,
  LocalUser,
  Packages,
  Stat,
  Tree,
  UnseenError,
  Visitor,
} from '@hierwatch/linux';
import type { Remedy } from './remedy.ts';
import type { TmpfilesFacts } from './tmpfiles-facts.ts';
import type { TmpfilesQueries } from './tmpfiles-queries.ts';
import type { Usage } from './usage.ts';

/** A finding as a rule states it. Every string is bytes; the engine escapes them all, once. */
export interface Observation {
  path: Bytes;
  discriminator?: Bytes;
  /** Where it differs from the rule's own. */
  severity?: Severity;
  message: Bytes;
  observed: Bytes;
  expected: Bytes;
  /** What to do in this very case. Without it, the rule's general fix applies. */
  advice?: Bytes;
  remedy?: Remedy;
  /** The inode at `path`. An Entry will do: the engine copies what it needs at once. */
  stat?: Stat;
  source?: { file: Bytes; line: number };
  details?: Finding['details'];
  /** Why this is legitimate after all. It is then listed as exempted, and is no finding. */
  exemption?: Bytes;
  /** Keeps findings that the rule's usual fix does not suit out of its other floods, and out of `floodRemedy`. */
  floodKind?: string;
  /** The directory, at or above `path`, where the fault begins. Fewer findings then make a flood on it. */
  cause?: Bytes;
  /** The ids of the rules whose findings at or below `path` this one stands for. */
  covers?: string[];
}

/** What is known of the audited system. Whatever is costly is read when first asked for, and once. */
export interface Facts {
  readonly tree: Tree;
  readonly accounts: Accounts;
  readonly packages: Pick<Packages, keyof Packages>;
  readonly profile: Profile;
  /** The moment at which ages are judged, in microseconds since 1970. */
  readonly asOf: number;
  /** In microseconds: the age of /var/tmp where no line gives one, and how long past its age an entry may stay. */
  readonly ages: { varTmp: number; grace: number };
  readonly tmpfiles: TmpfilesFacts;
  readonly tmpfilesQueries: TmpfilesQueries;
  readonly usage: Usage;
  /** For a root inside the audited one, such as a build chroot: where it lies. `tree` and the rest are then its own. */
  readonly nestedAt?: Bytes;
  /** Whether a rule is switched on. A rule may leave a fault to another one only if that one is. */
  isEnabled(ruleId: string): boolean;
  /** Runs `look`, and returns undefined if that throws UnseenError. For a look whose failure the walk reports anyway. */
  ifSeen<Value>(look: () => Value): Value | undefined;
  /** A walk of a rule's own, below a directory whose path holds no symlink. */
  walk(path: Bytes, visitor: Visitor): void;
  /** Whether a directory is a leftover of root's that nobody else can reach, and that a stale rule reports. */
  isPrivateLeftover(directory: Bytes): boolean;
  /** Where a well-known path leads after symlinks; the path itself if it is absent or cannot be seen. */
  realPath(path: Bytes): Bytes;
  /** Empty where the mode says it all. Throws UnseenError. */
  accessAcl(path: Bytes): AclEntry[];
  /** Cheaper than `accessAcl` for the entry that the walk is on. */
  mayHaveAcl(entry: Entry): boolean;
  /** Undefined if the root has none. Throws UnseenError. */
  osRelease(): Map<string, Bytes> | undefined;
  /** What new entries in a directory inherit. Throws UnseenError. */
  defaultAcl(path: Bytes): AclEntry[];
  /** Undefined if the file has none. Throws UnseenError. */
  capabilitiesOf(entry: Entry): FileCapabilities | undefined;
  /** Root and the local people, each with a home. */
  loginUsers(): LocalUser[];
}

export type Unseen = Pick<UnseenError, 'path' | 'reason' | 'explanation' | 'deliberate'>;

export interface RuleContext {
  readonly facts: Facts;
  report(observation: Observation): void;
  /** Records that this rule could not see a place. A deliberate one is listed as skipped, and is no gap. */
  unseen(problem: Unseen): void;
  /** Runs `look`. If that throws UnseenError, records it and gives undefined, so that the rule can go on. */
  attempt<Result>(look: () => Result): Result | undefined;
}

/** What the walk has learnt on its way down to an entry. */
export interface Surroundings {
  /** The topmost directory above the entry that others may not enter. */
  readonly closedAncestor: Bytes | undefined;
  /** The topmost one that only its owner may enter. */
  readonly privateAncestor: Bytes | undefined;
  /** The top of the unbroken line of world-writable, non-sticky directories that the entry is in. */
  readonly worldWritableSince: Bytes | undefined;
  /** The nested root and the unpacked image that hold the entry, if either does. For the engine. */
  readonly nesting: { root?: Bytes; image?: Bytes } | undefined;
  /** The directory that the entry is in. Undefined for the root. */
  readonly parent: Pick<Stat, 'uid' | 'gid' | 'mode'> | undefined;
}

/** A directory whose whole contents a rule wants to see, in order, as the one walk passes through it. */
export interface Watch {
  /** Free of symlinks. */
  path: Bytes;
  visitor: Visitor;
}

/** Which entries a rule wants, by patterns that hold no symlink. `check` is the hot path, as that of `entries` is. */
export interface PatternCheck {
  match: Bytes[];
  except: Bytes[];
  check(entry: Entry, context: RuleContext): void;
}

export interface Rule {
  info: RuleInfo;
  /** For a policy's rule: a hash of what it demands. */
  revision?: string;
  /** What it reports is evidence for a person, and no finding. */
  isManual?: boolean;
  /** The places at or below which all that it judges lies, if there are such. */
  places?(facts: Facts): Bytes[];
  /** Runs once on each thread, before the walk. */
  matching?(facts: Facts): PatternCheck;
  /** Why the rule has nothing to say about this system, if so. */
  notApplicable?(facts: Facts): string | undefined;
  /**
   * Runs for each entry of these types, on any thread. It is the hot path: test mode and owner before the path.
   * A check that asks `packages` may be stopped there and run again on the main thread, so it must ask before it reports.
   */
  entries?: { types: NodeType[]; check(entry: Entry, context: RuleContext, surroundings: Surroundings): void };
  /** Runs once, before the walk. */
  checkHost?(context: RuleContext): void;
  /** Mends a flood. Below the flood's top, it must change nothing but what the rule reports. */
  floodRemedy?: Extract<Remedy, { action: 'restrict' }>;
  /** Whether `checkHost` also runs for each nested root. Entry checks always do, and watches never. */
  checksNestedRoots?: boolean;
  /** Runs once, before the walk. The walk itself reports what it cannot read; a visitor need not. */
  watch?(context: RuleContext): Watch[];
}
