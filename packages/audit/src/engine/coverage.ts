import { type Bytes, escapeBytes, type Gap, type Skipped } from '@hierwatch/contracts';
import type { Unseen } from '../rule.ts';
import { type Cap, CappedList, type CappedState, type Keyed } from './capped-list.ts';
import { reportText } from './report-text.ts';

const PLACES_CAP: Cap = { items: 2000, pathBytes: 256 * 1024 };

type Kind = 'gaps' | 'skipped';

interface Place extends Keyed {
  reason: string;
  explanation: Bytes;
  rule?: string;
  /** How often it was recorded. */
  mentions: number;
}

export interface CoverageState {
  gaps: CappedState<Place>;
  skipped: CappedState<Place>;
  mentions: Record<Kind, number>;
}

function placeList(): CappedList<Place> {
  return new CappedList<Place>(PLACES_CAP, (kept, repeat) => {
    kept.mentions += repeat.mentions;
  });
}

function describe({ path, reason, explanation }: Place): Skipped {
  return { path: escapeBytes(path), reason, message: reportText(explanation) };
}

/** What a scan did not see: by mishap (gaps) or on purpose (skipped). */
export class Coverage {
  private readonly gaps = placeList();
  private readonly skipped = placeList();
  /** A full list cannot tell a repeat from a new place, so unlisted places are counted with their repeats. */
  private readonly mentions: Record<Kind, number> = { gaps: 0, skipped: 0 };

  /** Without `rule`, the place is hidden from every rule. */
  record({ path, reason, explanation, deliberate }: Unseen, rule?: string): void {
    const place: Place = {
      path,
      discriminator: `${reason} ${explanation} ${rule ?? ''}`,
      reason,
      explanation,
      rule,
      mentions: 1,
    };
    const kind = deliberate ? 'skipped' : 'gaps';
    this[kind].add(place, () => place);
    this.mentions[kind] += 1;
  }

  state(): CoverageState {
    return { gaps: this.gaps.state(), skipped: this.skipped.state(), mentions: this.mentions };
  }

  merge({ gaps, skipped, mentions }: CoverageState): void {
    this.mentions.gaps += mentions.gaps;
    this.mentions.skipped += mentions.skipped;
    this.gaps.merge(gaps);
    this.skipped.merge(skipped);
  }

  /** Directories that hold all that a rule left out on purpose. */
  skippedPaths(rule: string): Bytes[] {
    const { items, cut } = this.skipped.result();
    const listed = items.filter((place) => (place.rule ?? rule) === rule).map(({ path }) => path);
    return cut ? [...listed, cut.within] : listed;
  }

  close(): { gaps: Gap[]; skipped: Skipped[] } {
    const gaps = this.gaps.result();
    const skipped = this.skipped.result();
    const listed = joinRules(gaps.items);
    // Places that go unlisted must not pass for seen, so one gap covers them all.
    for (const [kind, { cut, items }] of [
      ['gaps', gaps],
      ['skipped', skipped],
    ] as const) {
      if (!cut) continue;
      const unlisted = items.reduce((left, { mentions }) => left - mentions, this.mentions[kind]);
      const message = `${unlisted} more places at or below this one were not seen; they are too many to list.`;
      listed.push({ path: escapeBytes(cut.within), reason: 'too-many', message });
    }
    const all = joinRules(skipped.items);
    // Where every rule stays out, one reason is enough.
    const forEveryRule = new Map(all.filter(({ rules }) => !rules).map((place) => [place.path, place]));
    return { gaps: listed, skipped: all.filter((place) => (forEveryRule.get(place.path) ?? place) === place) };
  }
}

/** Makes one place of those that differ only in their rule. */
function joinRules(places: Place[]): Gap[] {
  const gaps = new Map<string, Gap>();
  for (const place of places) {
    const key = `${place.path}\0${place.reason}\0${place.explanation}`;
    const gap = gaps.get(key) ?? { ...describe(place), rules: [] };
    gap.rules = place.rule === undefined ? undefined : gap.rules?.concat(place.rule);
    gaps.set(key, gap);
  }
  return [...gaps.values()];
}
