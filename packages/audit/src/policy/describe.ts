// A rule's demands in words.
import { type Bytes, formatMode } from '@hierwatch/contracts';
import { describeAccounts } from './accounts.ts';
import type { MountDemands, PackageDemands, PathDemands, PolicyRuleData } from './policy.ts';

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;
const PATTERNS_SHOWN = 10;

export function describeSeconds(seconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each || seconds === each) ?? UNITS[3];
  const count = Math.floor(seconds / size);
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

const BIT_NAMES: [bit: number, name: string][] = [
  [0o4000, 'the setuid bit'],
  [0o2000, 'the setgid bit'],
  [0o1000, 'the sticky bit'],
  ...['the owner', 'the group', 'others'].flatMap((who, place) =>
    ['read', 'write', 'execute'].map((what, at): [number, string] => [
      0o400 >> (3 * place + at),
      `${what} permission for ${who}`,
    ]),
  ),
];

/** By name if there are few. */
export function describeBits(bits: number, joiner: 'and' | 'or' = 'and'): string {
  const names = BIT_NAMES.filter(([bit]) => bits & bit).map(([, name]) => name);
  if (names.length <= 2) return names.join(` ${joiner} `);
  return `${joiner === 'or' ? 'any of ' : ''}the permissions ${formatMode(bits)}`;
}

/** A mask such as 7775 is no mode that a file would have, so it is told by what it forbids. */
export function forbidsOnly(maxMode: number): string | undefined {
  const forbidden = 0o7777 & ~maxMode;
  return BIT_NAMES.filter(([bit]) => forbidden & bit).length <= 2 && forbidden
    ? describeBits(forbidden, 'or')
    : undefined;
}

function describeMask(maxMode: number): string {
  const forbidden = forbidsOnly(maxMode);
  return forbidden ? `without ${forbidden}` : `mode ${formatMode(maxMode)}${maxMode ? ' or stricter' : ''}`;
}

export function expectedOfPath({
  presence,
  ifMode,
  maxMode,
  minMode,
  owner,
  group,
  maxAge,
  tmpfilesMode,
}: PathDemands): Bytes {
  if (presence === 'forbidden') return ifMode ? `without ${describeBits(ifMode, 'or')}` : 'absent';
  const parts = [
    presence === 'required' && 'present',
    maxMode !== undefined && describeMask(maxMode),
    minMode !== undefined && `with ${describeBits(minMode)}`,
    owner && `owner ${describeAccounts(owner)}`,
    group && `group ${describeAccounts(group)}`,
    maxAge !== undefined && `modified within ${describeSeconds(maxAge)}`,
    tmpfilesMode !== undefined && `a tmpfiles.d line that sets mode ${formatMode(tmpfilesMode)} or stricter`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function expectedOfMount({ separate, options }: MountDemands): Bytes {
  return [separate && 'a mount of its own', options && `mounted with ${options.join(',')}`].filter(Boolean).join(', ');
}

export function expectedOfPackage({ unchanged }: PackageDemands): Bytes {
  return `${unchanged.join(', ')} as packaged`;
}

function listed(patterns: Bytes[]): Bytes {
  const more = patterns.length - PATTERNS_SHOWN;
  return patterns.slice(0, PATTERNS_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** What the rule judges, and what it expects of that. */
export function describeDemands(demands: PolicyRuleData['demands']): { subject: Bytes; expected: Bytes } {
  if (demands.kind === 'mount') {
    const subject = demands.path ?? `Every ${demands.every} mount`;
    return {
      subject: subject + (demands.ifSeparate ? ', if it is a mount of its own' : ''),
      expected: expectedOfMount(demands),
    };
  }
  if (demands.kind === 'package') {
    return {
      subject: `The files of ${demands.packages ? listed(demands.packages) : 'every rpm'}`,
      expected: expectedOfPackage(demands),
    };
  }
  const { match, except, type, ifMode, presence } = demands;
  const limits = [
    type && `of type ${type.join(' or ')}`,
    ifMode && presence !== 'forbidden' && `with ${describeBits(ifMode, 'or')}`,
    except && `except ${listed(except)}`,
  ].filter(Boolean);
  return {
    subject: listed(match) + (limits.length > 0 ? ` (${limits.join(', ')})` : ''),
    expected: expectedOfPath(demands),
  };
}
