import { type Bytes, baseName, isBelow } from '@hierwatch/contracts';
import type { LocalUser } from '@hierwatch/linux';
import type { Config, Line } from '@hierwatch/tmpfiles';
import type { Observation, RuleContext } from '../../rule.ts';
import { noteUnreadConfig } from './unread-config.ts';

/** A set of files that systemd reads together: the system's, or one user's. */
export interface ConfigScope {
  config: Config;
  user?: LocalUser;
  /** Whether the administrator, or this user, wrote the line. */
  isOwn(line: Line): boolean;
}

/** Not shipped by the distribution. */
export function isLocal({ source }: Line): boolean {
  return ['/etc', '/run', '/usr/local'].some((directory) => isBelow(source.file, directory));
}

function isUsersOwn(file: Bytes, { home }: LocalUser): boolean {
  return (home !== '/' && isBelow(file, home)) || !(isBelow(file, '/usr') || isBelow(file, '/etc'));
}

/** The system's scope and each user's, with what went unread recorded for this rule. */
export function configScopes(context: RuleContext): ConfigScope[] {
  const { config, users } = context.facts.tmpfiles;
  noteUnreadConfig(context, '/');
  for (const problem of users.flatMap((each) => each.config.unseen)) context.unseen(problem);
  return [
    { config, isOwn: isLocal },
    ...users.map((each): ConfigScope => ({ ...each, isOwn: ({ source }) => isUsersOwn(source.file, each.user) })),
  ];
}

/** The lines that some run obeys. */
export function effectiveLines({ boot, timer }: Config): Line[] {
  return [...new Set([...boot.lines, ...timer.lines])];
}

/** A user's lines act with that user's rights alone, so they are never more than a low finding. */
export function inScope({ user }: ConfigScope, observation: Observation): Observation {
  if (!user) return observation;
  return {
    ...observation,
    severity: 'low',
    discriminator: `${observation.discriminator}:${user.id}`,
    message: `In the user-tmpfiles.d of ${user.name}: ${observation.message}`,
  };
}

/** The file that replaces the one that holds a line. */
export function overrideOf({ source }: Line, user?: LocalUser): Bytes {
  return `${user ? '~/.config/user-tmpfiles.d' : '/etc/tmpfiles.d'}/${baseName(source.file)}`;
}

/** Where a corrected line belongs, to follow "in". */
export function placeToEdit(line: Line): Bytes {
  const { file } = line.source;
  // A package update would undo an edit of its own file.
  if (/^(?:\/usr)?\/lib\/tmpfiles\.d\//.test(file)) return `a copy of ${file} at ${overrideOf(line)}`;
  return isBelow(file, '/run') ? `the program that writes ${file}` : file;
}
