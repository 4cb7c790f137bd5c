// The models are written once, for SQLite. Those for PostgreSQL follow from them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const DIALECTS = ['sqlite', 'postgresql'] as const;
export type DialectName = (typeof DIALECTS)[number];

export function readModels(): string {
  return readdirSync(import.meta.dirname)
    .filter((name) => name.endsWith('.prisma'))
    .sort()
    .map((name) => readFileSync(join(import.meta.dirname, name), 'utf8'))
    .join('\n');
}

/** Enums become text, as they are on SQLite, so that they sort alike and raw SQL needs no casts. */
export function forPostgresql(models: string): string {
  let result = models.replace('provider = "sqlite"', 'provider = "postgresql"');
  for (const [block, name] of models.matchAll(/^enum (\w+) \{[^}]*\}/gm)) {
    result = result
      .replace(block, '')
      .replace(
        new RegExp(`^( +\\w+ +)${name}\\b(.*)$`, 'gm'),
        (_line, field: string, rest: string) => `${field}String${rest.replace(/@default\((\w+)\)/, '@default("$1")')}`,
      );
  }
  return result;
}
