import { type Face, fontPath } from './fonts.ts';
import type { Style } from './theme.ts';

export const OMISSION = '[…]';

// These would be invisible or, being written from the right, would reorder the text round them.
const MISLEADING = /[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u0590-\u08ff\u2800\ufb1d-\ufdff\ufe70-\ufeff\ufffc]/u;
const MARK = /\p{M}/u;
const BREAKS_AFTER = new Set([' ', '/', '-', ',']);

/** A character, or one of the escapes that stand for it. No line ends inside one. */
interface Unit {
  text: string;
  width: number;
}

/** pdfkit has no public way to ask whether a font has a character. */
interface WithCurrentFont {
  _font: { font: { hasGlyphForCodePoint(codePoint: number): boolean } };
}

export interface Wrapped {
  lines: string[];
  shortened: boolean;
}

function widthOfUnits(units: Unit[]): number {
  return units.reduce((sum, unit) => sum + unit.width, 0);
}

function breakLines(units: Unit[], width: number): string[] {
  const lines: string[] = [];
  const line: Unit[] = [];
  let used = 0;
  const finish = (end: number): void => {
    const texts = line.splice(0, end).map((unit) => unit.text);
    lines.push(texts.join('').trimEnd());
    used = widthOfUnits(line);
  };
  for (const unit of units) {
    if (used + unit.width > width && unit.text !== ' ') {
      const end = line.findLastIndex(({ text }) => BREAKS_AFTER.has(text)) + 1;
      finish(end > line.length / 3 ? end : line.length);
    }
    line.push(unit);
    used += unit.width;
  }
  finish(line.length);
  return lines;
}

/** Measures, wraps and draws text of any content and length. */
export class Typesetter {
  readonly #document: PDFKit.PDFDocument;
  readonly #units = new Map<string, Unit[]>();

  constructor(document: PDFKit.PDFDocument) {
    this.#document = document;
    for (const face of ['regular', 'bold', 'mono'] satisfies Face[]) document.registerFont(face, fontPath(face));
  }

  /** Text that needs more than `maxLines` loses its middle. */
  wrap(text: string, style: Style, width: number, maxLines: number): Wrapped {
    const units = this.#split(text, style);
    let lines = breakLines(units, width);
    if (lines.length <= maxLines) return { lines, shortened: false };
    const omission = this.#split(OMISSION, style);
    let kept = Math.floor((units.length / 2) * Math.min(1, (width * maxLines) / widthOfUnits(units)));
    for (; lines.length > maxLines && kept > 0; kept = Math.floor(kept * 0.96)) {
      lines = breakLines([...units.slice(0, kept), ...omission, ...units.slice(-kept)], width);
    }
    return { lines, shortened: true };
  }

  /** Whether it needs no escapes. */
  canSet(text: string, style: Style): boolean {
    return this.#split(text, style).every((unit) => !unit.text.startsWith('\\x'));
  }

  /** Draws a line that `wrap` gave, or plain words. `x` is its left end, middle or right end. */
  draw(line: string, style: Style, x: number, baseline: number, align: 'left' | 'centre' | 'right' = 'left'): void {
    const document = this.#document.font(style.face).fontSize(style.size).fillColor(style.colour);
    const shift = align === 'left' ? 0 : document.widthOfString(line) / (align === 'right' ? 1 : 2);
    document.text(line, x - shift, baseline, { lineBreak: false, baseline: 'alphabetic' });
  }

  #split(text: string, style: Style): Unit[] {
    const units: Unit[] = [];
    let marks = 0;
    for (const character of text) {
      // A pile of accents would reach into the line above.
      marks = MARK.test(character) ? marks + 1 : 0;
      units.push(...this.#unitsOf(character, style, marks > 2));
    }
    return units;
  }

  #unitsOf(character: string, { face, size }: Style, mustEscape: boolean): Unit[] {
    const key = `${face} ${size} ${mustEscape} ${character}`;
    let units = this.#units.get(key);
    if (units) return units;
    const document = this.#document.font(face).fontSize(size);
    const { font } = (document as unknown as WithCurrentFont)._font;
    const legible = character === ' ' || !(mustEscape || MISLEADING.test(character));
    const texts =
      legible && font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0)
        ? [character]
        : Array.from(Buffer.from(character), (byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
    units = texts.map((text) => ({ text, width: document.widthOfString(text) }));
    this.#units.set(key, units);
    return units;
  }
}
