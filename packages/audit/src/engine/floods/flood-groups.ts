// Sorts one rule's findings into groups that may flood together. Groups never mix severities or mounts, so a flood
// cannot hide a graver finding, and its fix stays on one filesystem.
import { type Bytes, FLOOD_PREFIX, parentPath, SEVERITIES, type Severity } from '@hierwatch/contracts';
import type { MountTable } from '@hierwatch/linux';
import type { Observation } from '../../rule.ts';
import { type HeldFinding, hold } from '../held-finding.ts';
import type { FloodMember, FloodSummary } from './flood-summary.ts';
import { type FloodThresholds, FloodTree, type FloodTreeContents } from './flood-tree.ts';

/** Findings that the walk makes on single entries are much alike. Each of the others has more of its own to say. */
export const ENTRY_THRESHOLDS: FloodThresholds = { spread: 100, caused: 25, unrelated: 100 };
export const OTHER_THRESHOLDS: FloodThresholds = { spread: 500, caused: 500, unrelated: 500 };

/** Tried in turn while a severity has more findings than a report lists. */
const LOWER_THRESHOLDS: FloodThresholds[] = [
  { spread: 20, caused: 20, unrelated: 100 },
  { spread: 2, caused: 2, unrelated: 100 },
  { spread: 2, caused: 2, unrelated: 2 },
];

/** The findings in an image that a user has unpacked, of whatever severity. */
const IMAGE_GROUP = 'image';

export interface Flood extends FloodSummary<HeldFinding> {
  discriminator: string;
  isImage: boolean;
}

export interface GroupedFindings {
  singles: HeldFinding[];
  floods: Flood[];
}

export type FloodGroupsState = { kind: string; mount: Bytes; contents: FloodTreeContents<HeldFinding> }[];

/** In an image, what is root's comes first: a user could not have made it by unpacking. */
function rankInImage(severity: Severity, { stat }: Observation): number {
  return 2 * SEVERITIES.indexOf(severity) + (stat?.uid === 0 ? 0 : 1);
}

export class FloodGroups {
  private readonly trees = new Map<string, Map<Bytes, FloodTree<HeldFinding>>>();
  private lastDirectory = { path: '', mount: '' };

  constructor(
    private readonly thresholds: FloodThresholds,
    private readonly mounts: MountTable,
  ) {}

  /** `image` is the unpacked image that holds the finding, if one does. */
  add(observation: Observation, severity: Severity, image?: Bytes): void {
    const { path, discriminator, floodKind, details } = observation;
    const bytes = typeof details?.bytes === 'number' ? details.bytes : 0;
    const rank = image ? rankInImage(severity, observation) : -bytes;
    const mount = image ? '/' : this.mountOf(observation);
    const cause = image ?? observation.cause;
    const member: FloodMember = {
      path,
      discriminator,
      severity,
      rank,
      bytes,
      cause: cause !== undefined && cause.length < mount.length ? mount : cause,
    };
    const kind = image ? IMAGE_GROUP : floodKind ? `${severity}:${floodKind}` : severity;
    this.treeOf(kind, mount).add(member, () => hold(observation, severity));
  }

  state(): FloodGroupsState {
    return [...this.trees].flatMap(([kind, byMount]) =>
      Array.from(byMount, ([mount, tree]) => ({ kind, mount, contents: tree.contents() })),
    );
  }

  merge(state: FloodGroupsState): void {
    for (const { kind, mount, contents } of state) this.treeOf(kind, mount).merge(contents);
  }

  /** Rolls up more eagerly where one severity would otherwise have more than `limit` findings. */
  close(limit: number): GroupedFindings {
    const bySeverity = new Map<string, FloodGroupsState>();
    for (const group of this.state()) {
      const [severity = ''] = group.kind.split(':');
      bySeverity.set(severity, [...(bySeverity.get(severity) ?? []), group]);
    }
    const groups = [...bySeverity.values()].flatMap((some) => shrinkToFit(some, limit));
    return {
      singles: groups.flatMap(({ contents }) => contents.singles.map(({ item }) => item)),
      floods: groups.flatMap(({ kind, contents }) => contents.floods.map((summary) => nameFlood(kind, summary))),
    };
  }

  private treeOf(kind: string, mount: Bytes): FloodTree<HeldFinding> {
    let byMount = this.trees.get(kind);
    if (!byMount) {
      byMount = new Map();
      this.trees.set(kind, byMount);
    }
    let tree = byMount.get(mount);
    if (!tree) {
      tree = new FloodTree(kind === IMAGE_GROUP ? { ...this.thresholds, caused: 2 } : this.thresholds);
      byMount.set(mount, tree);
    }
    return tree;
  }

  private mountOf({ path, stat }: Observation): Bytes {
    if (stat?.type !== 'file' && this.mounts.at(path)) return path;
    const directory = parentPath(path);
    if (directory !== this.lastDirectory.path) {
      this.lastDirectory = { path: directory, mount: this.mounts.holding(directory).path };
    }
    return this.lastDirectory.mount;
  }
}

function shrinkToFit(groups: FloodGroupsState, limit: number): FloodGroupsState {
  const size = (some: FloodGroupsState): number =>
    some.reduce((sum, { contents }) => sum + contents.singles.length + contents.floods.length, 0);
  return LOWER_THRESHOLDS.reduce((current, thresholds) => {
    if (size(current) <= limit) return current;
    return current.map((group) => {
      const tree = new FloodTree<HeldFinding>(thresholds);
      tree.merge(group.contents);
      return { ...group, contents: tree.contents() };
    });
  }, groups);
}

/** An image's finding is named after its gravest member, so that a waiver of the image does not cover a graver one. */
function nameFlood(kind: string, summary: FloodSummary<HeldFinding>): Flood {
  const isImage = kind === IMAGE_GROUP;
  const first = summary.examples[0]?.item;
  const name = isImage ? `${kind}:${first?.severity}${first?.stat?.uid === 0 ? ':root' : ''}` : kind;
  return { ...summary, isImage, discriminator: FLOOD_PREFIX + name };
}
