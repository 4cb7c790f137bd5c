// Every difference between versions of systemd-tmpfiles. No other file of this package compares version numbers.

interface Feature {
  /** The first and the last version that have it. Without one, the range is open at that end. */
  first?: number;
  last?: number;
  what: string;
  /** The line types, modifiers and specifiers that it adds, one character each. */
  types?: string;
  modifiers?: string;
  specifiers?: string;
}

/**
 * Versions 247, 252, 254, 257 and 262 are tested against the real program. Where systemd's history does not say when
 * something changed between two of them, the change is dated to the later one.
 */
export const FEATURES = {
  // Syntax
  basicSyntax: {
    types: 'fFwdDvpLcbCxXrRzZmtTaA',
    modifiers: '+!',
    specifiers: '%bHmv',
    what: 'The syntax of 219, which older versions are assumed to have too.',
  },
  attributeLines: { first: 220, types: 'hH', what: 'h and H set file attributes.' },
  quotaLines: { first: 228, types: 'qQ', what: 'q and Q create subvolumes with quotas.' },
  existingDirectoryLines: { first: 230, types: 'e', what: 'e adjusts and cleans existing directories.' },
  userSpecifiers: { first: 236, specifiers: 'ChLStuU', what: 'Specifiers name the user and the base directories.' },
  temporarySpecifiers: { first: 239, specifiers: 'TV', what: 'Specifiers name the temporary directories.' },
  movesVarRun: { first: 239, what: '/var/run/X is read as /run/X.' },
  groupSpecifiers: { first: 240, specifiers: 'gG', what: 'Specifiers name the group.' },
  mayFailModifier: { first: 240, modifiers: '-', what: 'The modifier - lets a line fail to create its path.' },
  osSpecifiers: { first: 246, specifiers: 'aBlowW', what: 'Specifiers name the system and its architecture.' },
  replaceModifier: { first: 249, modifiers: '=', what: 'The modifier = removes what has the wrong type.' },
  ageBy: { first: 249, what: 'An age may start with the letters of the timestamps that count.' },
  contentModifiers: { first: 252, modifiers: '~^', what: 'Content may be Base64 (~) or come from a credential (^).' },
  createOnlyPrefix: { first: 252, what: 'A mode, user or group that starts with : applies only to a new path.' },
  escapesInFields: { first: 254, what: 'A backslash in the first six fields starts a C escape, and is not dropped.' },
  aclConditionalExecute: { first: 254, what: 'An ACL may have the permission X.' },
  imageSpecifiers: { first: 257, specifiers: 'AMq', what: 'Specifiers name the image and the pretty host name.' },
  purgeModifier: { first: 257, modifiers: '$', what: 'The modifier $ marks a line for --purge.' },
  optionalLinkModifier: { first: 257, modifiers: '?', what: 'L? creates a link only if its target exists.' },
  capabilityLines: { first: 261, types: 'kK', what: 'k and K set file capabilities.' },
  dataSpecifier: { first: 262, specifiers: 'D', what: 'A specifier names the shared data directory.' },
  rejectsNeedlessArgument: { first: 262, what: 'An argument on a type that takes none makes the line invalid.' },

  // Which files and lines count
  readsLibDirectory: { last: 254, what: '/lib/tmpfiles.d is read too, as on split-usr builds.' },
  brokenFileMasks: { last: 261, what: 'A dangling link or a directory named *.conf masks the files of that name.' },
  userStateHome: { first: 254, what: "A user's %S and %L are in ~/.local/state, not in ~/.config." },
  plusLinesNeverConflict: { last: 251, what: 'A line with + is never dropped as a duplicate.' },
  skipsMissingCopySource: { first: 252, what: 'A C line whose source is missing is dropped when it is read.' },
  expandsCopySourceFirst: { first: 254, what: 'The source of a C line may start with a specifier.' },

  // --create
  resetsParentMode: { first: 252, what: 'An implicit parent gets mode 0755, whatever it inherits.' },
  checksPathOfLink: { first: 252, what: 'L refuses an unsafe path, as the other creating types do.' },
  setsLinkOwner: { first: 252, what: 'L applies its user and group to the link.' },
  nodesReplaceDirectories: { first: 252, what: 'p+, c+ and b+ replace a directory, as L+ always has.' },
  leavesTemporaryFifo: { last: 251, what: 'A p+ that fails leaves a FIFO with a random name, which no plan lists.' },
  directoryLinesFollowLinks: { last: 251, what: 'd, D, v, q and Q adjust the directory that a link leads to.' },
  deviceLinesFollowLinks: { last: 251, what: 'c and b accept a link to a device in place of the device.' },
  existingDirectoryFollowsLinks: { first: 252, what: 'e adjusts the directory that a link leads to.' },
  wrongTypeFailsDirectoryLines: { last: 251, what: 'A directory line fails, not just warns, on any other type.' },
  setsAttributesOneByOne: { first: 252, what: 'h and H set the supported attributes even if others are not.' },
  copyIgnoresHiddenFiles: { last: 251, what: 'C fills a directory that has only hidden and backup files.' },
  copyMerges: { first: 254, what: 'C+ copies into a directory that is not empty.' },
  checksStepsFromLinkDirectory: {
    first: 254,
    what: "The step after a relative link is checked against the owner of the link's directory, not of the link.",
  },
  seeksLinkTargetFromRoot: { first: 257, last: 261, what: 'L? looks for a relative target from /.' },
  copyComparesWithLinkTarget: { last: 261, what: "C from a link adjusts only a path of the link target's type." },
  blockedCopyFails: { first: 262, what: 'C+ fails, after copying the rest, if a file is where a directory goes.' },
  checksPathOfRecursiveLines: { first: 262, what: 'Z, A, T and H refuse an unsafe path, as z, a, t and h do.' },

  // --remove
  keepsDanglingLinks: { first: 254, last: 255, what: 'R leaves a link that dangles, loops, or leads to . or ..' },
  removeHonoursExclusions: { first: 256, what: 'R and D keep all that cleanup keeps at any age.' },

  // --clean
  cleanupSkipsLockedDirectories: { first: 242, what: 'A directory that is locked with flock is kept.' },
  cleanupUsesBirthTime: { first: 247, what: 'The birth time counts.' },
  inheritsAge: { first: 249, what: 'X takes its age from a directory line at or above its path.' },
  cleanupSkipsLockedFiles: { first: 254, what: 'A file that is locked with flock is kept.' },
  globsAgedExclusion: { first: 256, what: 'x with an age cleans what its pattern matches, not its literal path.' },
  inheritsAgeBy: { first: 262, what: 'X takes the timestamp letters along with the age.' },
  restoresTimesAfterRmdir: { first: 262, what: 'A directory keeps its mtime even if only subdirectories go.' },
  agesRemovals: { first: 262, what: 'r and R with an age remove old paths, unless locked or on an unsafe path.' },
} satisfies Record<string, Feature>;

/** Which features one version has, and the characters that it accepts. */
export type Behaviour = Record<keyof typeof FEATURES, boolean> &
  Record<'types' | 'modifiers' | 'specifiers', ReadonlySet<string>>;

/** Assumed for a system whose version is not known. */
export const DEFAULT_SYSTEMD_VERSION = 257;

export function behaviourOf(version: number): Behaviour {
  const isPresent = ({ first = 0, last = version }: Feature): boolean => first <= version && version <= last;
  const rows: [string, Feature][] = Object.entries(FEATURES);
  const present = rows.map(([, feature]) => feature).filter(isPresent);
  const flags = Object.fromEntries(rows.map(([name, feature]) => [name, isPresent(feature)]));
  return {
    ...(flags as Record<keyof typeof FEATURES, boolean>),
    types: new Set(present.map(({ types }) => types).join('')),
    modifiers: new Set(present.map(({ modifiers }) => modifiers).join('')),
    specifiers: new Set(present.map(({ specifiers }) => specifiers).join('')),
  };
}
