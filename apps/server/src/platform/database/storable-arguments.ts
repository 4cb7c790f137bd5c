// Apart from storable-text.ts, which the SQLite threads load, so that those need no Prisma client.
import { Prisma } from '../../generated/prisma/client.ts';
import { storableText } from './storable-text.ts';

/** The arguments of one of Prisma's operations. */
export function storableArguments<Value>(value: Value): Value {
  if (typeof value === 'string') return storableText(value) as Value;
  if (Array.isArray(value)) return value.map(storableArguments) as Value;
  if (value instanceof Prisma.Sql) return new Prisma.Sql(value.strings, storableArguments(value.values)) as Value;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, storableArguments(each)])) as Value;
}
