// Collects the places that others can change. An entry whose directory has the same writer joins that directory's
// exposure, so one careless chown or chmod is one finding.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Entry, Found, LocalUser, Stat } from '@hierwatch/linux';
import type { Facts, Observation } from '../../../rule.ts';
import { STICKY } from '../modes.ts';
import { SystemPaths } from '../system-paths.ts';
import { defaultAclWritersOf, isSelf, type Writer, writersOf } from '../writers.ts';
import { exemptionOf } from './own-accounts.ts';
import type { Route } from './route.ts';

/** Why a path matters. */
export type Reason =
  /** It is in the table of trusted places, or above one. */
  | { kind: 'place' }
  /** It is one of the login or session files of a user, or the home that holds them. */
  | { kind: 'home'; user: LocalUser }
  /**
   * A link or a line leads to `target`. `use` is a clause, such as "root runs". `authors` are those besides root who could
   * have made that link or line.
   */
  | { kind: 'route'; target: Bytes; use: Bytes; source?: Observation['source']; authors: Writer[] };

export interface Exposure {
  path: Bytes;
  /** Undefined for a name that does not exist yet, in a directory where others can create it. */
  stat: Stat | undefined;
  reason: Reason;
  writers: Writer[];
  /** How many entries below have joined, and in what other ways their writers can write. */
  joined: number;
  joinedWriters: Writer[];
  /** Entries below that root does not trust, and that a recursive fix would change. */
  untrusted: Bytes[];
  /** Whether all those have the same writers too, as after chown -R. */
  isUniform: boolean;
  exemption: Bytes | undefined;
}

interface Directory {
  /** By writer. */
  exposures: Map<string, Exposure>;
  /** Those of this directory and of all above it. */
  above: Exposure[];
  /** Who can add a name to it, if it is sticky. */
  creators: Writer[];
}

const keyOf = ({ kind, id }: Writer): string => `${kind} ${id}`;
const isSameWay = (a: Writer, b: Writer): boolean => keyOf(a) === keyOf(b) && a.through === b.through;

export class Exposures {
  readonly all: Exposure[] = [];
  private readonly directories = new Map<Bytes, Directory>();
  private readonly files = new Map<Bytes, Writer[]>();

  /** With `user`, that user is trusted as root is. */
  constructor(
    private readonly facts: Facts,
    private readonly user?: LocalUser,
  ) {}

  /** Who can change a file or link that has been judged, directly or through a directory above it. */
  authorsOf(path: Bytes): Writer[] {
    const { above = [] } = this.directories.get(parentPath(path)) ?? {};
    return [...(this.files.get(path) ?? []), ...above.flatMap(({ writers, exemption }) => (exemption ? [] : writers))];
  }

  /** A directory must be judged before what is in it. Throws UnseenError. */
  judge({ path, stat }: Found, reason: Reason): void {
    const isDirectory = stat.type === 'directory';
    if (isDirectory ? this.directories.has(path) : this.files.has(path)) return;
    const parent = path === '/' ? undefined : this.directories.get(parentPath(path));
    let writers = this.writersOf(path, stat, reason.kind !== 'route');
    if (writers.length === 0 && !isDirectory) return;

    let creators: Writer[] = [];
    if (isDirectory && stat.mode & STICKY && reason.kind === 'route' && reason.target !== path) {
      creators = writers.filter(({ through }) => through !== 'ownership');
      writers = writers.filter(({ through }) => through === 'ownership');
    }
    const exposures = new Map<string, Exposure>();
    const own = writers.filter((writer) => !this.join(path, writer, parent, exposures));
    for (const exposure of new Set(exposures.values())) exposure.joined += 1;
    const exposure = own.length > 0 ? this.add(path, stat, reason, own) : undefined;
    if (exposure) for (const writer of exposure.writers) exposures.set(keyOf(writer), exposure);

    if (!isDirectory) return void this.files.set(path, writers);
    // chown -R user:group gives files to the group too.
    const takeover = exposures.get(`user ${stat.uid}`);
    if (takeover && stat.gid !== 0 && !exposures.has(`group ${stat.gid}`)) exposures.set(`group ${stat.gid}`, takeover);
    const above = [...(parent?.above ?? []), ...(exposure ? [exposure] : [])];
    this.directories.set(path, { exposures, above, creators });
  }

  /** Judges each step. A sticky directory protects the names in it that are root's. Throws UnseenError. */
  judgeRoute({ steps, absent }: Route, reason: Reason): void {
    const creatorsOf = (path: Bytes): Writer[] => this.directories.get(parentPath(path))?.creators ?? [];
    for (const step of steps) {
      const { type, uid } = step.stat;
      if (type === 'file' || type === 'directory') this.judge(step, reason);
      else if (type === 'symlink' && uid !== 0 && uid !== this.user?.id && creatorsOf(step.path).length > 0) {
        this.addOnce(step.path, step.stat, reason, [{ kind: 'user', id: uid, through: 'ownership' }]);
      }
    }
    if (absent && creatorsOf(absent).length > 0) this.addOnce(absent, undefined, reason, creatorsOf(absent));
  }

  /** Notes an entry that root does not trust, in a directory that has been judged. Throws UnseenError. */
  passOver(entry: Entry): void {
    const { above = [], exposures } = this.directories.get(entry.directory) ?? {};
    if (above.length === 0 || entry.type === 'symlink') return;
    const writers = this.writersOf(entry.path, entry, false);
    for (const exposure of above) {
      if (entry.type === 'directory' || writers.length > 0) exposure.untrusted.push(entry.path);
      exposure.isUniform &&= writers.some((writer) => exposures?.get(keyOf(writer)) === exposure);
    }
  }

  private writersOf(path: Bytes, stat: Stat, withDefaultAcl: boolean): Writer[] {
    const { facts, user } = this;
    const inherited = withDefaultAcl && stat.type === 'directory' ? defaultAclWritersOf(path, stat, facts) : [];
    const writers = [...writersOf(path, stat, facts), ...inherited];
    if (writers.length === 0) return writers;
    if (facts.isEnabled('system-path-writable') && SystemPaths.of(facts).regionOf(path) !== 'elsewhere') return [];
    if (stat.type === 'socket') return writers.filter(({ kind }) => kind === 'everyone');
    return user ? writers.filter((writer) => !isSelf(writer, user, facts)) : writers;
  }

  private join(path: Bytes, writer: Writer, parent: Directory | undefined, exposures: Map<string, Exposure>): boolean {
    const exposure = parent?.exposures.get(keyOf(writer));
    // A recursive fix outside /etc leaves this entry alone, so it needs a finding of its own.
    if (!exposure || (!path.startsWith('/etc/') && exposure.untrusted.includes(path))) return false;
    exposures.set(keyOf(writer), exposure);
    const known = [...exposure.writers, ...exposure.joinedWriters];
    if (!known.some((other) => isSameWay(writer, other))) exposure.joinedWriters.push(writer);
    return true;
  }

  private addOnce(path: Bytes, stat: Stat | undefined, reason: Reason, writers: Writer[]): void {
    if (!this.files.has(path)) this.add(path, stat, reason, writers);
    this.files.set(path, writers);
  }

  private add(path: Bytes, stat: (Stat & Partial<Entry>) | undefined, reason: Reason, writers: Writer[]): Exposure {
    // A fix must leave those alone who belong here.
    const intruders = writers.filter((writer) => exemptionOf(path, writer, this.facts) === undefined);
    const exposure: Exposure = {
      path,
      stat: stat?.snapshot?.() ?? stat,
      reason,
      writers: intruders.length > 0 ? intruders : writers,
      joined: 0,
      joinedWriters: [],
      untrusted: [],
      isUniform: true,
      exemption: intruders.length > 0 ? undefined : exemptionOf(path, writers[0] as Writer, this.facts),
    };
    this.all.push(exposure);
    return exposure;
  }
}
