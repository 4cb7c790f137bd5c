import { POLICY_LIMITS } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileMistake, parsePolicy } from './parse.ts';

const parse = (text: string) => parsePolicy({ path: 'p.toml', text });
const withRule = (...lines: string[]) => ['name = "pay"', '', '[[path]]', 'id = "keys"', ...lines, ''].join('\n');
const GOOD = withRule('match = "/srv/**"', 'max-mode = "0640"', 'owner = ["pay", 0]');

test.each([
  [withRule('match = "/srv"', 'max_mode = "0640"'), /^p.toml:6: .*max_mode.*max-mode/],
  [withRule('match = "/srv"', 'max-mode = 640'), /^p.toml:6: .*octal mode in quotes/],
  [withRule('match = "/srv"', 'max-mode = 0640'), /^p.toml:6/],
  [withRule('match = "/srv"', 'max-mode = "0648"'), /^p.toml:6: .*octal/],
  [withRule('match = "srv"', 'max-mode = "0640"'), /^p.toml:5: .*absolute/],
  [withRule('match = "/srv/*.{key,pem}"', 'max-mode = "0640"'), /^p.toml:5: .*wildcards/],
  [withRule('match = []', 'max-mode = "0640"'), /^p.toml:5: /],
  [withRule('match = "/srv"'), /^p.toml:3: /],
  [withRule('match = "/srv"', 'owner = "pay:pay"'), /^p.toml:6: /],
  [`${GOOD}[[path]]\nid = "keys"\nmatch = "/a"\nowner = 0\n`, /^p.toml:9: .*keys/],
  [GOOD.replace('[[path]]', '[path]'), /^p.toml:3: .*two brackets/],
  [GOOD.replace('[[path]]', '[[paths]]'), /^p.toml:3: .*paths.*path/],
  ['name = "pay"\nbenchmarks = ["cis"]\n', /^p.toml:2: .*cis-l1/],
  ['name = "pay"\n[rules]\nsocket-outside-rum.enabled = false\n', /^p.toml:3: .*socket-outside-run/],
  [GOOD.replace('"pay"', '"cis"'), /^p.toml:1: .*built-in benchmark/],
  ['', /^p.toml.*name/],
  [`${GOOD}#${'x'.repeat(POLICY_LIMITS.bytes)}`, /larger than the limit/],
  [withRule(`match = ${JSON.stringify(Array.from({ length: 1001 }, (_, n) => `/${n}`))}`, 'owner = 0'), /1000/],
])('mistake %#', async (text, message) => {
  await expect(parse(text)).rejects.toThrow(message);
});

test('the way in which it was saved changes nothing', async () => {
  const reordered = withRule('owner = [\n  "pay",\n  "0",\n]', "max-mode = '640'  # octal", 'match = ["/srv//**"]');
  for (const text of [`\ufeff${GOOD}`, GOOD.replaceAll('\n', '\r\n'), GOOD.trim(), reordered]) {
    expect(JSON.stringify(await parse(text))).toBe(JSON.stringify(await parse(GOOD)));
  }
});

test('any small edit gives a policy that still demands something, or a mistake', async () => {
  const edit = fc.tuple(
    fc.nat(GOOD.length),
    fc.nat(6),
    fc.string({ unit: fc.constantFrom(...'"[]=.\n#*/\\ 0a“'), maxLength: 3 }),
  );
  const property = fc.asyncProperty(edit, async ([at, removed, added]) => {
    const outcome = await parse(GOOD.slice(0, at) + added + GOOD.slice(at + removed)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(FileMistake);
    else for (const { demands } of outcome.rules) expect(demands.maxMode ?? demands.owner).toBeDefined();
  });
  await fc.assert(property, { seed: 15, numRuns: 400 });
});
