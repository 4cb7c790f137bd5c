import type { Bytes } from '@hierwatch/contracts';
import { isPlainType } from '../config/line-types.ts';
import { compilePattern, matchesName, type Segment } from '../glob/pattern.ts';
import type { Line } from '../line.ts';

interface Shield {
  line: Line;
  segments: Segment[];
}

/** Cleanup skips ("shields") every path that a line of any type names. This holds the lines for one directory. */
export class Shields {
  private readonly byName = new Map<Bytes, Shield[]>();
  private readonly wildcards: Shield[] = [];

  private constructor(
    shields: Shield[],
    private readonly depth: number,
  ) {
    for (const shield of shields) {
      const segment = shield.segments[depth];
      if (!segment) continue;
      if (segment.literal === undefined) this.wildcards.push(shield);
      else if (!this.byName.get(segment.literal)?.push(shield)) this.byName.set(segment.literal, [shield]);
    }
  }

  static atRoot(lines: Line[]): Shields {
    const literally = (path: Bytes): Segment[] => path.split('/').map((literal) => ({ tokens: [], literal }));
    const shields = lines.map((line) => ({
      line,
      segments: isPlainType(line.type) ? literally(line.path) : compilePattern(line.path),
    }));
    return new Shields(shields, 1);
  }

  private get isEmpty(): boolean {
    return this.byName.size === 0 && this.wildcards.length === 0;
  }

  /** The line that shields an entry of this directory. The name is decoded only if some line could match. */
  lineFor(entry: { readonly name: Bytes }): Line | undefined {
    if (this.isEmpty) return undefined;
    return this.matching(entry.name).find(({ segments }) => segments.length === this.depth + 1)?.line;
  }

  inside(name: Bytes): Shields {
    return this.isEmpty ? this : new Shields(this.matching(name), this.depth + 1);
  }

  private matching(name: Bytes): Shield[] {
    const matched = this.wildcards.filter(({ segments }) => matchesName(segments[this.depth] as Segment, name));
    return this.byName.get(name)?.concat(matched) ?? matched;
  }
}
