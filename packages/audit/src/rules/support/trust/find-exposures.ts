// Works out which of the things that root, or a user who logs in, runs or trusts can be changed by someone else.
import { type Bytes, isAtOrBelow, joinPath, parentPath } from '@hierwatch/contracts';
import type { LocalUser, UnseenError } from '@hierwatch/linux';
import { oncePer } from '../../../once.ts';
import type { Facts, RuleContext, Unseen } from '../../../rule.ts';
import { STICKY } from '../modes.ts';
import { SystemPaths } from '../system-paths.ts';
import { type Exposure, Exposures, type Reason } from './exposures.ts';
import { referencesOf } from './references/index.ts';
import type { Reference } from './references/reference.ts';
import { routeTo } from './route.ts';
import { isControlSocket, placesInHome, placesInRootsHome, systemPlaces } from './trusted-places.ts';
import { type PlaceVisitor, walkPlaces } from './walk-places.ts';

export interface FoundExposures {
  exposures: Exposure[];
  unseen: Unseen[];
}

/** `files` receives the names of the files and links that the walk meets. */
function judging(exposures: Exposures, reason: Reason, context: RuleContext, files: Bytes[] = []): PlaceVisitor {
  const { facts } = context;
  return {
    visit(place): void {
      const { type } = place.stat;
      if (type === 'file') files.push(place.knownAs);
      if (type === 'file' || type === 'directory' || isControlSocket(place.knownAs)) {
        context.attempt(() => exposures.judge(place, reason));
      }
    },
    passOver: (entry) => context.attempt(() => exposures.passOver(entry)),
    follow: (link) =>
      context.attempt(() => {
        files.push(link.knownAs);
        const route = routeTo(facts.tree.readLink(link.path) ?? '', facts, parentPath(link.path));
        const authors = exposures.authorsOf(link.path);
        if (reason.kind === 'home' && reason.user.id !== 0)
          authors.push({ kind: 'user', id: reason.user.id, through: 'ownership' });
        const target = route.target?.path ?? route.absent ?? link.path;
        exposures.judgeRoute(route, {
          kind: 'route',
          target,
          use: `the link ${link.knownAs} leads to`,
          authors,
        });
        const isOutsideSystem = SystemPaths.of(facts).regionOf(target) === 'elsewhere';
        // Whoever can plant a link must not be able to choose what is walked.
        return authors.length === 0 && isOutsideSystem && route.target?.stat.type === 'directory' ? target : undefined;
      }),
  };
}

function judgeReference({ path, use, source, kind }: Reference, exposures: Exposures, context: RuleContext): void {
  const { facts } = context;
  const route = routeTo(path, facts);
  const { target } = route;
  if (kind === 'possible-program' && !(target?.stat.type === 'file' && target.stat.mode & 0o111)) return;
  if (kind === 'possible-file' && target?.stat.type !== 'file') return;
  const authors = exposures.authorsOf(facts.realPath(source.file));
  const reasonFor = (each: Bytes): Reason => ({ kind: 'route', target: each, use, source, authors });
  exposures.judgeRoute(route, reasonFor(target?.path ?? path));
  if (
    kind !== 'directory' ||
    target?.stat.type !== 'directory' ||
    SystemPaths.of(facts).regionOf(target.path) !== 'elsewhere'
  )
    return;
  for (const name of [...facts.tree.list(target.path)].sort()) {
    const inner = routeTo(name, facts, target.path);
    if (inner.target?.stat.type === 'file') exposures.judgeRoute(inner, reasonFor(joinPath(target.path, name)));
  }
}

/** Returns the home's real path, unless the home is a shared directory, which home-permissions reports. */
function judgeWayToHome(user: LocalUser, exposures: Exposures, facts: Facts): Bytes | undefined {
  const { steps, target } = routeTo(user.home, facts);
  if (!target || target.stat.mode & STICKY) return undefined;
  const use = `is the home of ${user.name}`;
  exposures.judgeRoute({ steps: steps.slice(0, -1) }, { kind: 'route', target: target.path, use, authors: [] });
  exposures.judge(target, { kind: 'home', user });
  return target.path;
}

function exposuresInHome(user: LocalUser, context: RuleContext): Exposure[] {
  const { facts } = context;
  const exposures = new Exposures(facts, user);
  const path = judgeWayToHome(user, exposures, facts);
  if (path === undefined) return [];
  walkPlaces({ path, knownAs: path }, placesInHome(), judging(exposures, { kind: 'home', user }, context), context);
  // home-permissions reports the home itself. It is graver only where it holds the keys that let the user in.
  const isLeftOut = facts.isEnabled('home-permissions') && !facts.ifSeen(() => facts.tree.lstat(`${path}/.ssh`));
  return exposures.all.filter((exposure) => !(isLeftOut && exposure.path === path && exposure.joined === 0));
}

function findExposures(context: RuleContext): Exposure[] {
  const { facts } = context;
  const system = new Exposures(facts);
  const files: Bytes[] = [];
  const place: Reason = { kind: 'place' };
  const top = facts.tree.lstat('/');
  if (top) system.judge(top, place);
  walkPlaces({ path: '/', knownAs: '/' }, systemPlaces(), judging(system, place, context, files), context);

  const users = facts.loginUsers();
  const rootsHomes = new Set(['/root', ...users.filter(({ id }) => id === 0).map(({ home }) => home)]);
  for (const home of rootsHomes) {
    const user = { name: 'root', id: 0, gid: 0, home, shell: '' };
    const path = context.attempt(() => judgeWayToHome(user, system, facts));
    if (path === undefined) continue;
    walkPlaces(
      { path, knownAs: home },
      placesInRootsHome(),
      judging(system, { kind: 'home', user }, context, files),
      context,
    );
  }
  for (const reference of referencesOf(files.sort(), context)) {
    context.attempt(() => judgeReference(reference, system, context));
  }

  const byPath = new Map(system.all.map((exposure) => [exposure.path, exposure]));
  for (const user of users.filter(({ id }) => id !== 0)) {
    for (const exposure of context.attempt(() => exposuresInHome(user, context)) ?? []) {
      if (!byPath.has(exposure.path)) byPath.set(exposure.path, exposure);
    }
  }
  return [...byPath.values()];
}

/** Kept for the scan, because other rules ask what config-writable already accounts for. */
export const exposuresOf = oncePer((facts: Facts): FoundExposures => {
  const unseen: Unseen[] = [];
  const attempt = <Result>(look: () => Result): Result | undefined =>
    facts.ifSeen(() => {
      try {
        return look();
      } catch (error) {
        if (error instanceof Error && 'explanation' in error) unseen.push(error as UnseenError);
        throw error;
      }
    });
  const context: RuleContext = { facts, report: () => {}, unseen: (problem) => unseen.push(problem), attempt };
  return { exposures: attempt(() => findExposures(context)) ?? [], unseen };
});

/** Whether config-writable reports this very place, or a directory above it that stands for it. */
export function isReportedAsTrusted(path: Bytes, facts: Facts): boolean {
  if (!facts.isEnabled('config-writable')) return false;
  return exposuresOf(facts).exposures.some(
    (each) =>
      !each.exemption &&
      each.reason.kind === 'place' &&
      (each.joined > 0 ? isAtOrBelow(path, each.path) : path === each.path),
  );
}
