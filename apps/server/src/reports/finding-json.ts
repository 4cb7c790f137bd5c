import type { HostReference } from '@hierwatch/contracts';
import type { PeriodFinding } from './findings.ts';
import type { CountedWaiver } from './waivers.ts';

const quote = JSON.stringify;

/** Neighbouring findings mostly share their host and their times. */
function rememberingLast<Value>(write: (value: Value) => string): (value: Value) => string {
  let last: Value | undefined;
  let text = '';
  return (value) => {
    if (value !== last) [last, text] = [value, write(value)];
    return text;
  };
}

const writeTime = (time: number): string => `"${new Date(time).toISOString()}"`;
const hostJson = rememberingLast(({ id, name }: HostReference) => quote({ id, name }));
const firstSeenJson = rememberingLast(writeTime);
const resolvedJson = rememberingLast(writeTime);
const waiverJson = rememberingLast(({ id, reason, author, expiresAt }: CountedWaiver) =>
  quote({ id, reason, author, expiresAt }),
);

/** The finding as a TrackedFinding, with its stored evidence spliced in unparsed. */
export function findingJson(finding: PeriodFinding): string {
  const { id, host, rule, path, discriminator, severity, status, firstSeenAt, resolvedAt, waiver, evidence } = finding;
  const told = discriminator === '' ? '' : `"discriminator":${quote(discriminator)},`;
  const end =
    resolvedAt === null
      ? '"resolvedAt":null,"resolution":null'
      : `"resolvedAt":${resolvedJson(resolvedAt)},"resolution":${quote(finding.resolution)}`;
  const rest = evidence === '{}' ? '}' : `,${evidence.slice(1)}`;
  return (
    `{"id":"${id}","host":${hostJson(host)},"rule":${quote(rule)},"path":${quote(path)},${told}` +
    `"severity":"${severity}","status":"${status}","firstSeenAt":${firstSeenJson(firstSeenAt)},${end},` +
    `"waiver":${waiver ? waiverJson(waiver) : 'null'}${rest}`
  );
}
