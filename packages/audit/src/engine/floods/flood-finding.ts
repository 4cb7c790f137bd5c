// The one finding that stands for a flood.
import { type Bytes, escapeBytes, isAtOrBelow, isBelow } from '@hierwatch/contracts';
import { ifSeen, type Tree } from '@hierwatch/linux';
import type { Remedy } from '../../remedy.ts';
import type { Rule } from '../../rule.ts';
import type { HeldFinding } from '../held-finding.ts';
import { reportText } from '../report-text.ts';
import type { Flood } from './flood-groups.ts';

const MAX_EXCEPTIONS = 100;

export interface FloodSetting {
  rule: Rule;
  tree: Tree;
  /** What a fix of a whole tree must leave alone. */
  untouchable: Bytes[];
}

function treeRemedy({ top, examples }: Flood, { rule, untouchable }: FloodSetting): Remedy | undefined {
  const remedy = rule.floodRemedy;
  // Findings of a kind of their own are those that the usual fix does not suit.
  if (!remedy?.tree || examples.some(({ item }) => item.floodKind)) return undefined;
  if (untouchable.some((path) => isAtOrBelow(top, path))) return undefined;
  const except = untouchable.filter((path) => isBelow(path, top)).map(escapeBytes);
  if (except.length > 0) except.push(...(remedy.tree.except ?? []));
  if (except.length > MAX_EXCEPTIONS) return undefined;
  return except.length === 0 ? remedy : { ...remedy, tree: { ...remedy.tree, except: [...new Set(except)].sort() } };
}

export function floodFinding(flood: Flood, setting: FloodSetting): HeldFinding {
  const { top, discriminator, count, bytes, examples, isImage } = flood;
  const first = examples[0]?.item as HeldFinding;
  // Formatting by locale would load ICU's data, which takes longer than a small scan.
  const many = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  const where = isImage ? 'in this unpacked system image' : 'at or below this path';
  const which = bytes > 0 ? 'The largest' : isImage ? 'The gravest' : 'The first';
  return {
    path: top,
    discriminator,
    severity: first.severity,
    message: `${many} entries ${where} break this rule. ${which} is ${first.path}: ${first.message}`,
    observed: `${many} entries, such as ${first.path} with ${first.observed}`,
    expected: first.expected,
    advice: isImage
      ? 'An account other than root controls this image, so its own accounts and packages are not trusted. Remove it ' +
        'if it is no longer needed. To audit it as a system, scan it with --root.'
      : undefined,
    remedy: isImage ? undefined : treeRemedy(flood, setting),
    stat: ifSeen(() => setting.tree.lstat(top)?.stat),
    details: { count, ...(bytes > 0 && { bytes }), examples: examples.map(({ path }) => reportText(path)) },
  };
}
