// The settings of sshd, from sshd_config and the files that it includes.
import { type Bytes, baseName, joinPath, parentPath } from '@hierwatch/contracts';
import type { LocalUser } from '@hierwatch/linux';
import { PathMatcher } from '../../engine/path-matcher.ts';
import type { Facts } from '../../rule.ts';
import { type Reader, readLines } from './trust/references/reference.ts';

export interface SshdSetting {
  /** In lower case. */
  keyword: Bytes;
  values: Bytes[];
  source: { file: Bytes; line: number };
  /** The words of the Match line above it, if there is one. */
  match: Bytes[] | undefined;
}

const MAX_FILES = 200;

function matches(pattern: Bytes, name: Bytes): boolean {
  return PathMatcher.of([pattern.replaceAll('?', '*')])?.step(name)?.matched === true;
}

function expandInclude(pattern: Bytes, context: Reader): Bytes[] {
  const path = pattern.startsWith('/') ? pattern : `/etc/ssh/${pattern}`;
  if (!path.includes('*')) return [path];
  const names = context.attempt(() => [...context.facts.tree.list(parentPath(path))]) ?? [];
  return names
    .filter((name) => matches(baseName(path), name))
    .sort()
    .map((name) => joinPath(parentPath(path), name));
}

export function readSshdSettings(context: Reader): SshdSetting[] {
  const settings: SshdSetting[] = [];
  let filesLeft = MAX_FILES;
  const read = (file: Bytes, outerMatch: Bytes[] | undefined): void => {
    let match = outerMatch;
    for (const { text, source } of --filesLeft < 0 ? [] : readLines(file, context)) {
      const [, word = '', rest = ''] = /^(\w+)\s*=?\s*(.*)/.exec(text) ?? [];
      const keyword = word.toLowerCase();
      const values = (rest.replace(/\s#.*/, '').match(/"[^"]*"|\S+/g) ?? []).map((value) => value.replaceAll('"', ''));
      if (keyword === 'match') match = values[0]?.toLowerCase() === 'all' ? outerMatch : values;
      else settings.push({ keyword, values, source, match });
      if (keyword !== 'include') continue;
      for (const included of values.flatMap((value) => expandInclude(value, context))) read(included, match);
    }
  };
  read('/etc/ssh/sshd_config', undefined);
  return settings;
}

/** A condition on the connection, such as its address, may hold for any user. */
function coversUser(match: Bytes[], user: LocalUser, { accounts }: Facts): boolean {
  const groups = [accounts.groupName(user.gid), ...accounts.localGroupsOf(user.name)];
  return match.every((word, index) => {
    const names = index % 2 === 0 ? { user: [user.name], group: groups }[word.toLowerCase()] : undefined;
    if (!Array.isArray(names)) return true;
    const hit = (pattern: Bytes): boolean => names.some((name) => matches(pattern.replace(/^!/, ''), name));
    const hits = (match[index + 1] ?? '').split(',').filter(hit);
    return hits.length > 0 && !hits.some((pattern) => pattern.startsWith('!'));
  });
}

/** The directory that sshd confines a user to. The first Match block that sets it wins over the general setting. */
export function chrootDirectoryOf(user: LocalUser, settings: SshdSetting[], facts: Facts): Bytes | undefined {
  const candidates = settings.filter(({ keyword }) => keyword === 'chrootdirectory');
  const setting =
    candidates.find(({ match }) => match && coversUser(match, user, facts)) ?? candidates.find(({ match }) => !match);
  const tokens: Record<string, Bytes> = { h: user.home, u: user.name, U: String(user.id), '%': '%' };
  const path = setting?.values[0]?.replace(/%([huU%])/g, (_all, token: string) => tokens[token] ?? '');
  return path?.startsWith('/') ? path : undefined;
}
