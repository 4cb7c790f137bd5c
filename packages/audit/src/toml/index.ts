// Reads the TOML files that people write, and explains a mistake with its file, line and cause.
import type * as z from 'zod/mini';
import { parseToml, type TomlFile } from './syntax.ts';

export * from './fields.ts';
export { FileMistake, isTable, type TomlFile } from './syntax.ts';

/** Throws a FileMistake. */
export async function readToml<Value>(file: TomlFile, schema: z.ZodMiniType<Value>): Promise<Value> {
  const document = parseToml(file);
  const { data, error } = schema.safeParse(document);
  if (!error) return data;
  throw (await import('./schema-error.ts')).describeSchemaError(schema, file, document, error.issues);
}
