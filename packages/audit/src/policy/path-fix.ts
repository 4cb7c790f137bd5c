// How to mend what a path rule found. Whatever could give access or do harm is advice, and no step.
import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import { removalClauses } from '../remedy/chmod.ts';
import { accessAfter, harmlessRemedy, hasOtherNames, type RestrictRemedy } from '../remedy/harmless.ts';
import type { Facts, Observation } from '../rule.ts';
import { mountOptionsAdvice } from '../rules/support/modeless-mounts.ts';
import { adviceCommand, shellPath } from '../rules/support/shell-path.ts';
import type { EntryJudge, Faults } from './judge-entry.ts';
import { lineFix } from './line-fix.ts';

export type Fix = Pick<Observation, 'advice' | 'remedy' | 'source' | 'floodKind'>;

const OWNER_READ_AND_SEARCH = 0o500;

/** The widest step that is harmless: all of it, or without the change of owner, or without what the owner needs. */
function harmlessStep(entry: Entry, faults: Faults, wanted: { uid: number; gid: number }): RestrictRemedy | undefined {
  const aclEntries = faults.aclEntries.map(({ tag, id }) => `${tag[0]}:${id}`);
  const ownership = {
    ...(wanted.uid === 0 && entry.uid !== 0 && { owner: { from: entry.uid, to: 0 } }),
    ...(wanted.gid === 0 && entry.gid !== 0 && { group: { from: entry.gid, to: 0 } }),
  };
  const step = (bits: number, more: object): RestrictRemedy | undefined => {
    const mode = removalClauses(bits);
    const remedy = {
      action: 'restrict',
      ...(mode && { mode }),
      ...(aclEntries.length > 0 && { aclEntries }),
      ...more,
    } as const;
    return harmlessRemedy(remedy, entry) as RestrictRemedy | undefined;
  };
  const sparing = faults.extraBits & ~OWNER_READ_AND_SEARCH;
  return (
    step(faults.extraBits, ownership) ?? step(sparing, ownership) ?? step(faults.extraBits, {}) ?? step(sparing, {})
  );
}

function accessFix(entry: Entry, faults: Faults, judge: EntryJudge, mayStep: boolean, facts: Facts): Fix {
  const { path } = entry;
  const uid = faults.owner ? judge.owners?.firstId(path) : entry.uid;
  const gid = faults.group ? judge.groups?.firstId(path) : entry.gid;
  const mode = (entry.mode & ~faults.extraBits) | faults.missingBits;
  // Until a person has given it to the right account, that account may get in only as "other".
  const awaitsOwner = (uid !== entry.uid && uid !== 0) || (gid !== entry.gid && gid !== 0);
  const remedy =
    mayStep && !awaitsOwner ? harmlessStep(entry, faults, { uid: uid ?? entry.uid, gid: gid ?? entry.gid }) : undefined;
  const after = remedy ? accessAfter(entry, remedy) : entry;
  const owner = `${uid === after.uid ? '' : (uid ?? '')}${gid === after.gid || gid === undefined ? '' : `:${gid}`}`;
  const acl = remedy?.aclEntries ? '' : faults.aclEntries.map(({ tag, id }) => `${tag[0]}:${id}`).join();
  const programs = [
    owner && `chown -h ${owner}`,
    mode !== after.mode && `chmod 0${formatMode(mode)}`,
    acl && `setfacl -n -x ${acl}`,
  ];
  const byHand = programs.flatMap((program) => (program ? `${program} --` : []));
  if (byHand.length > 0 && hasOtherNames(entry)) {
    const search = `find ${shellPath(facts, '/')} -samefile ${shellPath(facts, path)}`;
    const advice = `This file has ${entry.links} names, and a change would reach them all. \`${search}\` lists them. If this one should be a file of its own, replace it with a copy.`;
    return { remedy, advice };
  }
  const sentences = [
    (uid === undefined || gid === undefined) &&
      'Give it to an account that the rule allows, and create that first if it is missing.',
    byHand.length > 0 &&
      `${remedy ? 'The step does only a part. ' : ''}Check who uses the path, and then run \`${adviceCommand(facts, path, byHand)}\`. No fix script does that, since it can give access or lock a program out.`,
  ];
  return { remedy, advice: sentences.filter(Boolean).join(' ') || undefined };
}

/** `stepRefusal` says why no step may be offered, and is empty if the rule itself forbids one. */
export function fixFor(
  entry: Entry,
  faults: Faults,
  judge: EntryJudge,
  stepRefusal: Bytes | undefined,
  facts: Facts,
): Fix {
  if (stepRefusal) return { advice: stepRefusal, floodKind: 'link' };
  const mayStep = stepRefusal === undefined;
  if (faults.isForbidden) {
    const isPlain = (entry.type === 'file' || entry.type === 'symlink') && judge.demands.ifMode === undefined;
    const isUnpackaged = (): boolean => facts.ifSeen(() => facts.packages.filesAt(entry.path).length === 0) ?? false;
    return { remedy: mayStep && isPlain && isUnpackaged() ? { action: 'remove' } : undefined };
  }
  const { extraBits, missingBits, aclEntries, owner, group } = faults;
  if (!extraBits && !missingBits && aclEntries.length === 0 && !owner && !group) return {};
  const advice = mountOptionsAdvice(entry.path, facts);
  if (advice) return { advice, floodKind: 'mount' };
  return lineFix(entry, faults, judge, facts) ?? accessFix(entry, faults, judge, mayStep, facts);
}
