// What root's own files tell it to run or read elsewhere. Each is followed one step: a script that a job runs is
// judged, but not what that script runs in turn.
import type { Bytes } from '@hierwatch/contracts';
import type { RuleContext } from '../../../../rule.ts';
import { rootCronJobs } from '../../cron-jobs.ts';
import { readSshdSettings } from '../../sshd-settings.ts';
import { scriptReferences } from './commands.ts';
import {
  type ConfigLine,
  environmentReferences,
  isPlainAbsolute,
  type Reference,
  readLines,
  readText,
} from './reference.ts';
import { sudoersReferences } from './sudoers.ts';
import { unitReferences } from './units.ts';

const SCRIPTS =
  /^\/etc\/(?:init\.d\/[^/]+|rc\.local|rc\.d\/rc\.local|profile|profile\.d\/[^/]+\.sh|bash\.bashrc|bashrc)$|\/\.(?:profile|bashrc|bash_profile|bash_aliases)$/;
/** Files that name hooks and helpers in syntaxes of their own. Any program that they mention is taken to be one. */
const WITH_HOOKS =
  /^\/etc\/(?:(?:pam\.d|udev\/rules\.d|apt\/apt\.conf\.d|modprobe\.d|sysctl\.d|xinetd\.d)\/[^/]+|sysctl\.conf|inittab|anacrontab|network\/interfaces(?:\.d\/[^/]+)?)$/;
const LOGROTATE = /^\/etc\/logrotate\.(?:conf|d\/[^/]+)$/;
const LOGROTATE_SCRIPT = /^[ \t]*(?:(?:pre|post)rotate|(?:first|last)action|preremove)[ \t]*\n(.*?)^[ \t]*endscript/gms;
const WEB_SERVER = /^\/etc\/(?:nginx|apache2|httpd)\/(?:[^/]+\.conf|(?:conf\.d|(?:conf|sites)-enabled)\/[^/]+)$/;
const LINKER = /^\/etc\/ld\.so\.conf(?:\.d\/[^/]+\.conf)?$/;
const WITH_SEARCH_PATH = /^\/etc\/(?:environment|login\.defs|crontab|cron\.d\/[^/]+)$/;
/** The text names a path outside the directories that system-path-writable judges. Most stock files do not. */
const NAMES_OTHER_PATH = /(?<![\w/.*})-])\/(?!(?:usr\/(?:local\/)?)?(?:s?bin|lib\w*)\b|dev\/|proc\/|sys\/)\w|\$\{?HOME/;

function mentionedPrograms({ text, source }: ConfigLine): Reference[] {
  const paths = text.match(/(?<![\w/.])\/[^\s"';,|&()]+/g) ?? [];
  const kind = source.file.includes('/pam.d/') ? 'possible-file' : 'possible-program';
  const runs =
    kind === 'possible-file' ? paths.filter((path) => path.endsWith('.so') || text.includes('pam_exec')) : paths;
  return runs
    .filter((path) => isPlainAbsolute(path) && !text.includes(`log=${path}`))
    .map((path) => ({ path, use: 'root runs', source, kind }));
}

function linkerReferences({ text, source }: ConfigLine): Reference[] {
  const isPreload = source.file === '/etc/ld.so.preload';
  const paths = isPreload ? text.split(/[\s:]+/) : [text.replace(/\s*#.*/, '')];
  const use = isPreload ? 'every program loads' : 'every program takes its libraries from';
  return paths.filter(isPlainAbsolute).map((path) => ({ path, use, source, kind: isPreload ? 'path' : 'directory' }));
}

function includeReferences({ text, source }: ConfigLine): Reference[] {
  const pattern = /^include(?:optional)?\s+"?([^\s;"]+)/i.exec(text)?.[1];
  const path = pattern?.replace(/\/[^/]*\*.*/, '');
  return isPlainAbsolute(path) && !path.startsWith('/etc/')
    ? [{ path, use: 'root reads settings from', source, kind: 'directory' }]
    : [];
}

function sshdReferences(context: RuleContext): Reference[] {
  return readSshdSettings(context).flatMap(({ keyword, values, source, match }): Reference[] => {
    const isKeyFile = keyword === 'authorizedkeysfile' || keyword === 'authorizedprincipalsfile';
    const isFile = isKeyFile ? match === undefined : /^(?:include|trustedusercakeys|hostkey)$/.test(keyword);
    if (!isFile && keyword !== 'authorizedkeyscommand') return [];
    return (isFile ? values : values.slice(0, 1))
      .map((value) => value.replaceAll('%u', 'root').replace(/\/[^/]*\*[^/]*$/, ''))
      .filter(isPlainAbsolute)
      .map((path) => ({ path, use: 'sshd trusts', source, kind: keyword === 'include' ? 'directory' : 'path' }));
  });
}

function referencesInFile(file: Bytes, context: RuleContext): Reference[] {
  if (LINKER.test(file) || file === '/etc/ld.so.preload') return readLines(file, context).flatMap(linkerReferences);
  if (WITH_HOOKS.test(file)) return readLines(file, context, /^(?:#|;|\/\/)/).flatMap(mentionedPrograms);
  if (WITH_SEARCH_PATH.test(file)) {
    return readLines(file, context).flatMap(({ text, source }) =>
      environmentReferences(text.replace(/^ENV_SUPATH\s+/, ''), source),
    );
  }
  if (WEB_SERVER.test(file)) return readLines(file, context).flatMap(includeReferences);
  if (!SCRIPTS.test(file) && !LOGROTATE.test(file)) return [];
  const text = readText(file, context);
  if (!LOGROTATE.test(file)) return NAMES_OTHER_PATH.test(text) ? scriptReferences(text, { file, line: 1 }) : [];
  const scripts = [...text.matchAll(LOGROTATE_SCRIPT)].flatMap(({ 1: script = '', index }) =>
    scriptReferences(script, { file, line: text.slice(0, index).split('\n').length + 1 }),
  );
  return text.includes('include') ? [...scripts, ...readLines(file, context).flatMap(includeReferences)] : scripts;
}

/** `files` are the files and links in the trusted places. */
export function referencesOf(files: Bytes[], context: RuleContext): Reference[] {
  const configFiles = files.filter((file) => !/^\/(?:var|usr|boot)\//.test(file));
  return [
    ...unitReferences(configFiles, context),
    ...rootCronJobs(context, NAMES_OTHER_PATH).flatMap(({ script, file, line }) =>
      scriptReferences(script, { file, line }, script.includes('\n') ? 'possible-program' : 'path'),
    ),
    ...sudoersReferences(configFiles, context),
    ...sshdReferences(context),
    ...configFiles.flatMap((file) => referencesInFile(file, context)),
  ];
}
