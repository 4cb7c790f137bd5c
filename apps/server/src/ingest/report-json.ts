// Takes a scan report's JSON apart, so that its long lists can be hashed without parsing, and parsed a little at a time.

import { isUtf8 } from 'node:buffer';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import { messageOf } from '../platform/errors.ts';
import { type Member, outlineJson, tooManyValues } from '../platform/http/json-outline.ts';
import { HttpError } from '../platform/http/problem.ts';
import { tooLarge } from './report-body.ts';

export const MAX_ITEMS = {
  rules: REPORT_LIMITS.rules,
  gaps: REPORT_LIMITS.places,
  skipped: REPORT_LIMITS.places,
  exempted: REPORT_LIMITS.findings,
  findings: REPORT_LIMITS.findings,
} as const;
export type ListName = keyof typeof MAX_ITEMS;

/** Optional parts that most reports repeat, and that are parsed only when they have changed. */
const SECTIONS = ['tmpfiles', 'policy', 'controls', 'trials'] as const;
type SectionName = (typeof SECTIONS)[number];

/** A finding with every field has about 35 values. */
const MAX_VALUES = { inAll: 4_000_000, inOneItem: 5000, outsideLists: 200_000 };

/** An agent's caps keep it far below these. */
const MAX_BYTES = { inOneRun: 4 * 2 ** 20, outsideFindings: 16 * 2 ** 20 };

export interface RawJson {
  bytes: Buffer;
  /** For a list: its items, a run at a time. */
  runs(): Generator<unknown[]>;
  parse(): unknown;
}

export interface ReportJson {
  /** The report with its lists emptied. It is no object if the report is none. */
  envelope: unknown;
  /** One that is absent, or is no list, stays in the envelope. */
  lists: Partial<Record<ListName, RawJson>>;
  sections: Partial<Record<SectionName, RawJson>>;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, `The report is not valid JSON: ${messageOf(error)}.`);
  }
}

function rawJson(report: Buffer, { start, end, cuts }: Member): RawJson {
  return {
    bytes: report.subarray(start, end),
    parse: () => parse(report.toString('utf8', start, end)),
    *runs(): Generator<unknown[]> {
      let from = start + 1;
      for (const cut of [...cuts, end]) {
        const run = parse(`[${report.toString('utf8', from, cut)}${cut === end ? '' : ']'}`) as unknown[];
        if (run.length === 0 && cuts.length > 0)
          throw new HttpError(400, 'The report is not valid JSON: a comma has no item.');
        yield run;
        from = cut + 1;
      }
    },
  };
}

function checkList(name: ListName, { start, end, cuts, items, largestItem }: Member): void {
  if ([...cuts, end].some((cut, place) => cut - (cuts[place - 1] ?? start) > MAX_BYTES.inOneRun)) {
    throw tooLarge(MAX_BYTES.inOneRun, `in one item of the list "${name}"`);
  }
  if (items > MAX_ITEMS[name]) {
    throw new HttpError(413, `The report's list "${name}" has ${items} items; the limit is ${MAX_ITEMS[name]}.`);
  }
  if (largestItem > MAX_VALUES.inOneItem) throw tooManyValues(`An item of the list "${name}"`, MAX_VALUES.inOneItem);
}

/** The text with `[N]` in the place of member N. If it and all the members are valid JSON, so is the whole. */
function frameOf(bytes: Buffer, members: Member[]): string {
  const pieces = members.map(
    ({ start }, place) => `${bytes.toString('utf8', members[place - 1]?.end ?? 0, start)}[${place}]`,
  );
  return (pieces.join('') + bytes.toString('utf8', members.at(-1)?.end ?? 0)).replace(/^\ufeff/, '');
}

export function splitReport(bytes: Buffer): ReportJson {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw new HttpError(400, 'The report is gzip data, but no Content-Encoding says so.');
  }
  if (!isUtf8(bytes)) throw new HttpError(400, 'The report is not valid UTF-8.');
  const { members, values } = outlineJson(bytes, MAX_VALUES.inAll, 'The report');
  const sum = (some: Iterable<Member>): number => [...some].reduce((total, member) => total + member.values, 0);
  const checkRest = (count: number): void => {
    if (count > MAX_VALUES.outsideLists) throw tooManyValues('Outside its lists, the report', MAX_VALUES.outsideLists);
  };
  const checkBytes = (findings: Member | undefined): void => {
    const rest = bytes.length - (findings ? findings.end - findings.start : 0);
    if (rest > MAX_BYTES.outsideFindings) throw tooLarge(MAX_BYTES.outsideFindings, 'outside its findings');
  };
  checkRest(values - sum(members));
  checkBytes(members.toSorted((one, other) => one.end - one.start - (other.end - other.start)).at(-1));
  const frame = parse(frameOf(bytes, members));
  if (typeof frame !== 'object' || frame === null || Array.isArray(frame))
    return { envelope: frame, lists: {}, sections: {} };

  const envelope = frame as Record<string, unknown>;
  const others = new Map<Member, string | undefined>(members.map((member) => [member, undefined]));
  const lists: ReportJson['lists'] = {};
  let findings: Member | undefined;
  for (const [name, value] of Object.entries(envelope)) {
    const member = Array.isArray(value) ? (members[value[0]] as Member) : undefined;
    if (!member) continue;
    others.set(member, name);
    if (!Object.hasOwn(MAX_ITEMS, name) || bytes[member.start] !== '['.charCodeAt(0)) continue;
    checkList(name as ListName, member);
    lists[name as ListName] = rawJson(bytes, member);
    if (name === 'findings') findings = member;
    envelope[name] = [];
    others.delete(member);
  }
  checkRest(values - sum(members) + sum(others.keys()));
  checkBytes(findings);

  const sections: ReportJson['sections'] = {};
  for (const [member, name] of others) {
    const section = SECTIONS.find((each) => each === name);
    if (section) {
      sections[section] = rawJson(bytes, member);
      delete envelope[section];
    } else if (name === undefined || name === '__proto__') rawJson(bytes, member).parse();
    else envelope[name] = rawJson(bytes, member).parse();
  }
  return { envelope, lists, sections };
}
