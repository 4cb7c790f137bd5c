import type { Bytes, Profile } from '@hierwatch/contracts';
import { Accounts, ifSeen, loginUsers, Packages, readAcl, readCapabilities, type Tree } from '@hierwatch/linux';
import { once } from './once.ts';
import type { Facts } from './rule.ts';
import { TmpfilesFacts } from './tmpfiles-facts.ts';
import { TmpfilesQueries } from './tmpfiles-queries.ts';
import { gatherUsage } from './usage.ts';

const DAY_SECONDS = 86_400;

export interface FactsOptions {
  profile: Profile;
  asOf: Date;
  systemdVersion?: number;
  ages?: { varTmpSeconds?: number; graceSeconds?: number };
}

export function gatherFacts(
  tree: Tree,
  options: FactsOptions,
  packages: Facts['packages'] = new Packages(tree),
): Facts {
  const asOf = options.asOf.getTime() * 1000;
  // Cleanup runs once a day, so without grace what has only just expired would be a fault.
  const { varTmpSeconds = 30 * DAY_SECONDS, graceSeconds = 2 * DAY_SECONDS } = options.ages ?? {};
  const accounts = new Accounts(tree);
  const realPaths = new Map<Bytes, Bytes>();
  const realPath = (path: Bytes): Bytes => {
    const real = realPaths.get(path) ?? ifSeen(() => tree.stat(path)?.path) ?? path;
    realPaths.set(path, real);
    return real;
  };
  return {
    tree,
    accounts,
    packages,
    profile: options.profile,
    asOf,
    ages: { varTmp: varTmpSeconds * 1e6, grace: graceSeconds * 1e6 },
    tmpfiles: new TmpfilesFacts(tree, accounts, { asOf, systemdVersion: options.systemdVersion }),
    tmpfilesQueries: new TmpfilesQueries(),
    usage: gatherUsage(tree, realPath),
    realPath,
    loginUsers: once(() => loginUsers(tree, accounts)),
    defaultAcl: (path) => readAcl(tree, path, 'default'),
    accessAcl: (path) => readAcl(tree, path, 'access'),
    capabilitiesOf: (entry) => readCapabilities(tree, entry),
  };
}
