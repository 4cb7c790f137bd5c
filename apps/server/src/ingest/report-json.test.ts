import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitReport } from './report-json.ts';

function reassemble(text: string) {
  const { envelope, lists } = splitReport(Buffer.from(text));
  for (const [name, list] of Object.entries(lists)) envelope[name] = [...list.runs()].flat();
  return envelope;
}

function outcomeOf(read: (text: string) => unknown, text: string) {
  try {
    return read(text);
  } catch {
    return 'refused';
  }
}

test('a report that is split reads as JSON.parse would, whole or damaged', () => {
  const value = fc.jsonValue({ maxDepth: 3 });
  const document = fc.record({
    findings: fc.array(value),
    gaps: value,
    host: value,
    later: value,
    copies: fc.constantFrom(1, 2000),
  });
  const damage = fc.option(fc.tuple(fc.nat(), fc.constantFrom('', ',', '"', ']', '}', '[', '{', '\\', ':')));
  fc.assert(
    fc.property(document, damage, ({ copies, findings, ...rest }, change) => {
      let text = JSON.stringify({ ...rest, findings: Array(copies).fill(findings.slice(0, 3)).flat() });
      if (change) text = text.slice(0, change[0] % text.length) + change[1] + text.slice((change[0] % text.length) + 1);
      expect(JSON.stringify(outcomeOf(reassemble, text))).toBe(
        JSON.stringify(outcomeOf(JSON.parse, Buffer.from(text).toString())),
      );
    }),
    { seed: 14, numRuns: 400 },
  );
});
