// What is wrong in user-tmpfiles.d. Users write these files, so nothing here may outweigh or crowd out the system's findings.
import { type Bytes, baseName } from '@hierwatch/contracts';
import type { UnseenError } from '@hierwatch/linux';
import type { InvalidLine, UserConfig } from '@hierwatch/tmpfiles';
import type { Observation, RuleContext } from '../../rule.ts';

const MAX_FOR_ONE_USER = 20;
const MAX_FOR_ALL_USERS = 200;
/** These always name a file. A skip at a directory would close the findings below it. */
const SKIPPED_REASONS = new Set(['user-symlink', 'user-limit', 'lookup-failed']);
const SHARED = /^\/(?:etc\/xdg|usr\/local\/share|usr\/share)\/user-tmpfiles\.d(?:\/|$)/;

function whose(path: Bytes, { user }: UserConfig): Bytes {
  return SHARED.test(path) ? 'every user' : `the user ${user.name}`;
}

function detailsOf(path: Bytes, { user }: UserConfig): Pick<Observation, 'details'> {
  return SHARED.test(path) ? {} : { details: { user: user.name } };
}

function invalidLine({ source, message, fingerprint }: InvalidLine, owner: UserConfig): Observation {
  const { file } = source;
  return {
    path: file,
    discriminator: fingerprint,
    message: `systemd ignores line ${source.line} for ${whose(file, owner)}. ${message}`,
    observed: message,
    expected: `a line that systemd ${owner.config.boot.systemdVersion} accepts`,
    advice: file.startsWith('/usr/share/')
      ? `An update would undo an edit of this file. Put a corrected copy at /etc/xdg/user-tmpfiles.d/${baseName(file)}.`
      : `Correct or delete the line in ${file}.`,
    source,
    ...detailsOf(file, owner),
  };
}

function refusal({ path, reason, explanation }: UnseenError, owner: UserConfig): Observation {
  return {
    path,
    discriminator: reason,
    message: `This part of user-tmpfiles.d for ${whose(path, owner)} was not checked. ${explanation}`,
    observed: explanation,
    expected: 'a few small regular files that the user can read',
    advice: 'Remove it, or replace it with what systemd-tmpfiles --user can use.',
    ...detailsOf(path, owner),
  };
}

export function reportUserProblems(context: RuleContext): void {
  const seen = new Set<string>();
  let leftForAll = MAX_FOR_ALL_USERS;
  for (const owner of context.facts.tmpfiles.users) {
    let left = MAX_FOR_ONE_USER;
    const admits = (path: Bytes, discriminator: string): boolean => {
      const identity = `${path}\0${discriminator}`;
      if (seen.has(identity)) return false;
      seen.add(identity);
      return SHARED.test(path) || (left-- > 0 && leftForAll-- > 0);
    };
    for (const problem of owner.config.unseen) {
      if (!problem.deliberate) context.unseen(problem);
      else if (!admits(problem.path, problem.reason)) continue;
      else if (SKIPPED_REASONS.has(problem.reason)) context.unseen(problem);
      else context.report({ ...refusal(problem, owner), severity: 'low' });
    }
    for (const invalid of owner.config.boot.invalid) {
      if (admits(invalid.source.file, invalid.fingerprint))
        context.report({ ...invalidLine(invalid, owner), severity: 'low' });
    }
    if (left < 0 && leftForAll-- > 0) context.report(overflow(owner.user.home, `the user ${owner.user.name}`));
  }
  if (leftForAll < 0) context.report(overflow('/', 'all users together'));
}

function overflow(path: Bytes, who: Bytes): Observation {
  return {
    path,
    discriminator: 'more-user-problems',
    severity: 'low',
    message: `The user-tmpfiles.d files of ${who} have more problems than are listed.`,
    observed: 'too many problems to list',
    expected: 'lines that systemd accepts',
    advice: 'Correct those that are listed, and the next scan will list more.',
  };
}
