import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outline } from './json-outline.ts';

/** What the text holds, read through its outline. */
function throughOutline(text: string) {
  const { frame, pieces } = outline(Buffer.from(text));
  const values = pieces.map((piece) => JSON.parse(String(piece)));
  const top = JSON.parse(String(frame));
  const members = Object.entries(top).map(([name, value]) => [name, Array.isArray(value) ? values[value[0]] : value]);
  return Object.fromEntries(members);
}

function orRefused(read: () => unknown) {
  try {
    return read();
  } catch {
    return 'refused';
  }
}

const awkward = fc.string({ unit: fc.constantFrom('"', '\\', '[', ']', '{', '}', 'é', 'a') });
const value = fc.oneof(fc.jsonValue({ maxDepth: 3 }), awkward, fc.array(awkward), fc.dictionary(awkward, awkward));
const text = fc
  .tuple(fc.dictionary(awkward, value), fc.nat(2))
  .map(([members, indent]) => JSON.stringify(members, null, indent));

test('an outline holds what the text holds', () => {
  const property = fc.property(text, (json) => void expect(throughOutline(json)).toEqual(JSON.parse(json)));
  fc.assert(property, { seed: 8, numRuns: 500 });
});

test('a damaged text is refused through its outline just when it is not JSON', () => {
  const damage = fc.record({ at: fc.nat(), removed: fc.nat(2), added: awkward });
  const property = fc.property(text, damage, (json, { at, removed, added }) => {
    const place = 1 + (at % json.length);
    const damaged = json.slice(0, place) + added.slice(0, 2) + json.slice(place + removed);
    expect(orRefused(() => throughOutline(damaged))).toEqual(orRefused(() => JSON.parse(damaged)));
  });
  fc.assert(property, { seed: 8, numRuns: 2000 });
});
