/** How one version of systemd-tmpfiles differs from the others. */
export interface Behaviour {
  /** The line types, modifiers and specifiers that it knows, one character each. */
  types: ReadonlySet<string>;
  modifiers: ReadonlySet<string>;
  specifiers: ReadonlySet<string>;
  /** /lib/tmpfiles.d is searched too, as on split-usr builds. */
  readsLibDirectory: boolean;
  /** A dangling symlink or a directory named *.conf hides the files below it in priority. */
  brokenFileMasks: boolean;
  /** A backslash in the first six fields starts a C escape, where before it was dropped. */
  escapesInFields: boolean;
  /** An argument on a type that takes none rejects the line, where before it drew a warning. */
  rejectsNeedlessArgument: boolean;
  /** `?` on any type but `L` rejects the line. */
  rejectsStrayQuestionMark: boolean;
  /** `/var/run/X` is read as `/run/X`. */
  movesVarRun: boolean;
  /** The `:` prefix of mode, user and group. */
  createOnlyPrefix: boolean;
  /** The `letters:` prefix of an age. */
  ageBy: boolean;
  /** A user's `%S` and `%L` lie in ~/.local/state, where before they lay in ~/.config. */
  userStateHome: boolean;
  /** `C+` copies into a directory that is not empty. */
  copyMerges: boolean;
  /** `X` among an ACL's permissions. */
  aclConditionalExecute: boolean;
  /** `--remove` spares what an `x` line names. */
  removeHonoursExclusions: boolean;
  cleanupUsesBirthTime: boolean;
  cleanupSkipsLockedDirectories: boolean;
  cleanupSkipsLockedFiles: boolean;
  /** An `x` line with an age cleans what its pattern matches, where before it took the pattern literally. */
  globsAgedExclusion: boolean;
  /** An `X` line takes its donor's age-by letters along with the age. */
  inheritsAgeBy: boolean;
  /** `--clean` acts on `r` and `R` lines that have an age. */
  agesRemovals: boolean;
}

/** Assumed for a system whose version is not known. */
export const DEFAULT_SYSTEMD_VERSION = 257;

/** Characters by the version that brought them. What is older than 219 counts as always there. */
type Arrivals = Record<number, string>;

const TYPES: Arrivals = { 0: 'fFwdDvpLcbCxXrRzZmtTaA', 220: 'hH', 228: 'qQ', 230: 'e', 261: 'kK' };
const MODIFIERS: Arrivals = { 0: '+!', 240: '-', 249: '=', 252: '~^', 256: '$', 257: '?' };
const SPECIFIERS: Arrivals = {
  0: '%bHmv',
  236: 'ChLStuU',
  239: 'TV',
  240: 'gG',
  246: 'aBlowW',
  257: 'AMq',
  262: 'D',
};

function knownBy(version: number, arrivals: Arrivals): Set<string> {
  return new Set(Object.entries(arrivals).flatMap(([since, all]) => (version >= Number(since) ? [...all] : [])));
}

/** A change seen between two versions, with no record of its own, is dated to the later one. */
export function behaviourOf(version: number): Behaviour {
  return {
    types: knownBy(version, TYPES),
    modifiers: knownBy(version, MODIFIERS),
    specifiers: knownBy(version, SPECIFIERS),
    readsLibDirectory: version < 255,
    brokenFileMasks: version < 262,
    escapesInFields: version >= 254,
    rejectsNeedlessArgument: version >= 262,
    rejectsStrayQuestionMark: version >= 262,
    movesVarRun: version >= 239,
    createOnlyPrefix: version >= 252,
    ageBy: version >= 249,
    userStateHome: version >= 254,
    copyMerges: version >= 254,
    aclConditionalExecute: version >= 254,
    removeHonoursExclusions: version >= 256,
    cleanupUsesBirthTime: version >= 247,
    cleanupSkipsLockedDirectories: version >= 242,
    cleanupSkipsLockedFiles: version >= 254,
    globsAgedExclusion: version >= 256,
    inheritsAgeBy: version >= 262,
    agesRemovals: version >= 262,
  };
}
