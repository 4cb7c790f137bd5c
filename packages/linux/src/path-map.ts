import type { Bytes } from '@hierwatch/contracts';

/** A few paths, which a walk looks up for every directory. Most differ from all of them in length, and are never hashed. */
export class PathMap<Value> {
  private readonly values = new Map<Bytes, Value>();
  private readonly lengths = new Set<number>();

  get(path: Bytes): Value | undefined {
    return this.lengths.has(path.length) ? this.values.get(path) : undefined;
  }

  has(path: Bytes): boolean {
    return this.lengths.has(path.length) && this.values.has(path);
  }

  set(path: Bytes, value: Value): void {
    this.lengths.add(path.length);
    this.values.set(path, value);
  }
}
