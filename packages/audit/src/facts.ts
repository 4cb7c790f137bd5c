import type { Bytes, Profile } from '@hierwatch/contracts';
import {
  Accounts,
  ifSeen,
  loginUsers,
  mayHaveAcl,
  Packages,
  readAcl,
  readCapabilities,
  readOsRelease,
  type Tree,
  walk,
} from '@hierwatch/linux';
import { once } from './once.ts';
import { isPrivateLeftover } from './private-leftover.ts';
import type { Facts } from './rule.ts';
import { TmpfilesFacts } from './tmpfiles-facts.ts';
import { TmpfilesQueries } from './tmpfiles-queries.ts';
import { gatherUsage } from './usage.ts';

const DAY_SECONDS = 86_400;

export interface FactsOptions {
  profile: Profile;
  asOf: Date;
  systemdVersion?: number;
  /** The ids of the rules that are switched on. All, unless given. */
  enabledRules?: string[];
  ages?: { varTmpSeconds?: number; graceSeconds?: number };
}

type Settings = Pick<Facts, 'profile' | 'asOf' | 'ages' | 'nestedAt' | 'isEnabled'> &
  Pick<FactsOptions, 'systemdVersion'>;

export function gatherFacts(
  tree: Tree,
  { profile, asOf, systemdVersion, enabledRules, ages = {} }: FactsOptions,
  packages: Facts['packages'] = new Packages(tree),
): Facts {
  // Cleanup runs once a day, so without grace what has only just expired would be a fault.
  const { varTmpSeconds = 30 * DAY_SECONDS, graceSeconds = 2 * DAY_SECONDS } = ages;
  const inMicroseconds = {
    asOf: asOf.getTime() * 1000,
    ages: { varTmp: varTmpSeconds * 1e6, grace: graceSeconds * 1e6 },
  };
  const isEnabled = (ruleId: string): boolean => enabledRules?.includes(ruleId) ?? true;
  return factsOf(tree, new Accounts(tree), packages, { profile, systemdVersion, isEnabled, ...inMicroseconds });
}

/** `tree` is the root at `nestedAt` in the outer one. If it has no accounts of its own, it shares the outer ones. */
export function gatherNestedFacts(
  { profile, asOf, ages, accounts, isEnabled }: Facts,
  tree: Tree,
  nestedAt: Bytes,
): Facts {
  const hasAccounts = ifSeen(() => tree.lstat('/etc/passwd') !== undefined) ?? true;
  return factsOf(tree, hasAccounts ? new Accounts(tree) : accounts, new Packages(tree), {
    profile,
    asOf,
    ages,
    isEnabled,
    nestedAt,
  });
}

function factsOf(
  tree: Tree,
  accounts: Accounts,
  packages: Facts['packages'],
  { systemdVersion, ...settings }: Settings,
): Facts {
  const realPaths = new Map<Bytes, Bytes>();
  const realPath = (path: Bytes): Bytes => {
    const real = realPaths.get(path) ?? ifSeen(() => tree.stat(path)?.path) ?? path;
    realPaths.set(path, real);
    return real;
  };
  const facts: Facts = {
    tree,
    accounts,
    packages,
    ...settings,
    tmpfiles: new TmpfilesFacts(tree, accounts, { asOf: settings.asOf, systemdVersion }),
    tmpfilesQueries: new TmpfilesQueries(),
    usage: gatherUsage(tree, realPath),
    ifSeen,
    walk: (path, visitor) => walk(tree, path, visitor),
    isPrivateLeftover: (directory) => isPrivateLeftover(facts, directory),
    realPath,
    loginUsers: once(() => loginUsers(tree, accounts)),
    defaultAcl: (path) => readAcl(tree, path, 'default'),
    accessAcl: (path) => readAcl(tree, path, 'access'),
    mayHaveAcl,
    osRelease: once(() => readOsRelease(tree)),
    capabilitiesOf: (entry) => readCapabilities(tree, entry),
  };
  return facts;
}
