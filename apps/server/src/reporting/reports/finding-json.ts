import type { HostReference } from '@hierwatch/contracts';
import type { Line } from './document-writer.ts';
import type { PeriodFinding } from './findings.ts';
import type { CountedWaiver } from './waivers.ts';

const quote = JSON.stringify;

/** Findings share most of their text with their neighbours. */
function remembering<Value>(write: (value: Value) => string): (value: Value) => string {
  const known = new Map<Value, string>();
  return (value) => {
    let text = known.get(value);
    if (text === undefined) {
      text = write(value);
      known.set(value, text);
    }
    return text;
  };
}

/** Each finding as a TrackedFinding, with its stored evidence spliced in unparsed. */
export function findingsJson(findings: PeriodFinding[]): Line[] {
  const hostJson = remembering(({ id, name }: HostReference) => quote({ id, name }));
  const wordJson = remembering((word: string | null) => quote(word));
  const timeJson = remembering((time: number) => quote(new Date(time)));
  const waiverJson = remembering(({ id, reason, author, expiresAt }: CountedWaiver) =>
    quote({ id, reason, author, expiresAt }),
  );

  return findings.map((finding) => {
    const { id, host, rule, path, discriminator, severity, status, firstSeenAt, resolvedAt, waiver, evidence } =
      finding;
    const told = discriminator === '' ? '' : `,"discriminator":${quote(discriminator)}`;
    let end = ',"resolvedAt":null,"resolution":null,"waiver":null';
    if (waiver) end = `,"resolvedAt":null,"resolution":null,"waiver":${waiverJson(waiver)}`;
    if (resolvedAt !== null) {
      end = `,"resolvedAt":${timeJson(resolvedAt)},"resolution":${wordJson(finding.resolution)},"waiver":null`;
    }
    const text =
      `{"id":"${id}","host":${hostJson(host)},"rule":${wordJson(rule)},"path":${quote(path)}${told}` +
      `,"severity":"${severity}","status":"${status}","firstSeenAt":${timeJson(firstSeenAt)}${end}`;
    return { text, more: evidence };
  });
}
