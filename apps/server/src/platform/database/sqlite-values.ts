// Converts arguments, results and errors between Prisma and SQLite.
import { type ArgType, type ColumnType, ColumnTypeEnum, DriverAdapterError } from '@prisma/driver-adapter-utils';
import { extendedCodeOf, SQLITE, sqliteCodeOf } from './sqlite-driver.ts';
import { storableText } from './storable-text.ts';

type Argument = string | number | bigint | Uint8Array | null;

const DECLARED_TYPES: Record<string, ColumnType> = {
  TEXT: ColumnTypeEnum.Text,
  INTEGER: ColumnTypeEnum.Int32,
  BIGINT: ColumnTypeEnum.Int64,
  REAL: ColumnTypeEnum.Double,
  BOOLEAN: ColumnTypeEnum.Boolean,
  DATETIME: ColumnTypeEnum.DateTime,
  BLOB: ColumnTypeEnum.Bytes,
};

/** Times are stored as milliseconds. Whole numbers are bound as integers, which the two libraries would not agree on. */
export function toArgument(value: unknown, type: ArgType | undefined): Argument {
  if (typeof value === 'string') {
    if (type?.scalarType === 'datetime') return BigInt(Date.parse(value));
    if (type?.scalarType === 'bigint') return BigInt(value);
    if (type?.scalarType === 'int' || type?.scalarType === 'float') return toArgument(Number(value), undefined);
    return type?.scalarType === 'bytes' ? Buffer.from(value, 'base64') : storableText(value);
  }
  if (value instanceof Date || typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(Number(value));
  return (value ?? null) as Argument;
}

/** An expression has no declared type, so its first value decides. */
export function columnTypeOf(declared: string | null | undefined, rows: unknown[][], column: number): ColumnType {
  const known = DECLARED_TYPES[declared?.toUpperCase() ?? ''];
  if (known !== undefined) return known;
  const value = rows.find((row) => row[column] !== null)?.[column];
  if (typeof value === 'string') return ColumnTypeEnum.Text;
  if (value instanceof Uint8Array) return ColumnTypeEnum.Bytes;
  if (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))) return ColumnTypeEnum.Int64;
  return value === undefined ? ColumnTypeEnum.Int32 : ColumnTypeEnum.UnknownNumber;
}

export function toCell(value: unknown, type: ColumnType | undefined): unknown {
  if (typeof value !== 'bigint' && typeof value !== 'number') return value;
  if (type === ColumnTypeEnum.DateTime) return new Date(Number(value)).toISOString();
  return typeof value === 'number' || Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

const [UNIQUE, PRIMARY_KEY, FOREIGN_KEY] = [2067, 1555, 787];

export function toPrismaError(error: unknown): unknown {
  const errcode = extendedCodeOf(error);
  const { message } = error as Error;
  if (errcode === undefined) return error;
  const original = { originalCode: String(errcode), originalMessage: message };
  if (errcode === UNIQUE || errcode === PRIMARY_KEY) {
    const fields = Array.from(message.matchAll(/\w+\.(\w+)/g), ([, field = '']) => field);
    return new DriverAdapterError({ ...original, kind: 'UniqueConstraintViolation', constraint: { fields } });
  }
  if (errcode === FOREIGN_KEY) {
    return new DriverAdapterError({
      ...original,
      kind: 'ForeignKeyConstraintViolation',
      constraint: { foreignKey: {} },
    });
  }
  if (sqliteCodeOf(error) === SQLITE.busy) return new DriverAdapterError({ ...original, kind: 'SocketTimeout' });
  return new DriverAdapterError({ ...original, kind: 'sqlite', extendedCode: errcode, message });
}
