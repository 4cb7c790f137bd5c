import { type Bytes, commonAncestor, compareBytes } from '@hierwatch/contracts';

export interface Keyed {
  path: Bytes;
  discriminator?: Bytes;
}

export interface Cap {
  items: number;
  /** Paths can be 32 KiB each, so their total length is capped too. */
  pathBytes: number;
}

export interface CappedResult<Item> {
  items: Item[];
  /** Listed or not. */
  total: number;
  /** The first path that was cut, and the deepest directory that holds all that were. */
  cut: { from: Bytes; within: Bytes } | undefined;
}

/** All that a list knows, as plain data. */
export interface CappedState<Item> {
  items: Item[];
  total: number;
  firstCut: Keyed | undefined;
  cutWithin: Bytes | undefined;
}

export function compareKeys(a: Keyed, b: Keyed): number {
  return compareBytes(a.path, b.path) || compareBytes(a.discriminator ?? '', b.discriminator ?? '');
}

/** Keeps the items that sort first, in bounded memory. What it keeps does not depend on the order of arrival. */
export class CappedList<Item extends Keyed> {
  private items: Item[] = [];
  private pathBytes = 0;
  private total = 0;
  private firstCut: Keyed | undefined;
  private cutWithin: Bytes | undefined;

  /** `onRepeat` hears of an item that is dropped because the list has one with the same key. */
  constructor(
    private readonly cap: Cap,
    private readonly onRepeat?: (kept: Item, repeat: Item) => void,
  ) {}

  /** `make` is called only if the item may be kept. */
  add(key: Keyed, make: () => Item): void {
    this.total += 1;
    if (this.isCut(key)) {
      this.noteCut(key.path);
      return;
    }
    this.items.push(make());
    this.pathBytes += key.path.length;
    if (this.items.length > 2 * this.cap.items || this.pathBytes > 2 * this.cap.pathBytes) this.trim();
  }

  result(): CappedResult<Item> {
    this.trim();
    const cut = this.firstCut && { from: this.firstCut.path, within: this.cutWithin ?? '/' };
    return { items: this.items, total: this.total, cut };
  }

  state(): CappedState<Item> {
    this.trim();
    return { items: this.items, total: this.total, firstCut: this.firstCut, cutWithin: this.cutWithin };
  }

  /** The same as adding all that was added to another list of the same cap. */
  merge({ items, total, firstCut, cutWithin }: CappedState<Item>): void {
    for (const item of items) this.add(item, () => item);
    this.total += total - items.length;
    if (cutWithin !== undefined) this.noteCut(cutWithin);
    if (firstCut && !this.isCut(firstCut)) this.firstCut = firstCut;
  }

  private isCut(key: Keyed): boolean {
    return this.firstCut !== undefined && compareKeys(key, this.firstCut) >= 0;
  }

  private noteCut(path: Bytes): void {
    this.cutWithin = commonAncestor(this.cutWithin ?? path, path);
  }

  private trim(): void {
    const sorted = this.items.sort(compareKeys);
    const distinct: Item[] = [];
    for (const item of sorted) {
      const last = distinct.at(-1);
      if (last && compareKeys(item, last) === 0) this.onRepeat?.(last, item);
      else distinct.push(item);
    }
    this.total -= sorted.length - distinct.length;

    this.items = [];
    this.pathBytes = 0;
    for (const item of distinct) {
      if (this.items.length === this.cap.items || this.pathBytes + item.path.length > this.cap.pathBytes) break;
      if (this.isCut(item)) break;
      this.items.push(item);
      this.pathBytes += item.path.length;
    }
    const dropped = distinct.slice(this.items.length);
    if (dropped[0] && !this.isCut(dropped[0])) this.firstCut = dropped[0];
    for (const { path } of dropped) this.noteCut(path);
  }
}
