import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RULE_DOCS_FILE, renderRuleDocs } from '../scripts/rule-docs.ts';

test('docs/rules.md matches the catalogue; `npm run docs` rewrites it', () => {
  expect(readFileSync(RULE_DOCS_FILE, 'utf8')).toBe(renderRuleDocs());
});
