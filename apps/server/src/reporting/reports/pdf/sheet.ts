import { COLOURS, lineHeight, PAGE, STYLES, type Style } from './theme.ts';
import { Typesetter } from './typesetter.ts';

/** Something that is never split between pages. */
export interface Block {
  height: number;
  shortened?: boolean;
  draw(top: number): void;
}

export interface Text {
  text: string;
  style: Style;
  maxLines?: number;
}

export interface Span {
  left: number;
  width: number;
  align?: 'left' | 'right' | undefined;
}

export interface Section {
  title: string;
  page: number;
}

export function gap(height: number): Block {
  return { height, draw: (): void => {} };
}

export function stack(blocks: Block[]): Block {
  return {
    height: blocks.reduce((sum, block) => sum + block.height, 0),
    shortened: blocks.some((block) => block.shortened),
    draw(top: number): void {
      let y = top;
      for (const block of blocks) {
        block.draw(y);
        y += block.height;
      }
    },
  };
}

export function sideBySide(blocks: Block[]): Block {
  return {
    height: Math.max(...blocks.map((block) => block.height)),
    shortened: blocks.some((block) => block.shortened),
    draw(top: number): void {
      for (const block of blocks) block.draw(top);
    },
  };
}

/** Flows blocks down the pages. */
export class Sheet {
  readonly document: PDFKit.PDFDocument;
  readonly type: Typesetter;
  readonly sections: Section[] = [];
  #y: number = PAGE.top;
  #held: Block[] = [];

  constructor(document: PDFKit.PDFDocument) {
    this.document = document;
    this.type = new Typesetter(document);
  }

  get pages(): number {
    return this.document.bufferedPageRange().count;
  }

  newPage(): void {
    this.document.addPage();
    this.#y = PAGE.top;
  }

  text({ text, style, maxLines = 10 }: Text, { left, width, align }: Span = PAGE): Block {
    const { lines, shortened } = this.type.wrap(text, style, width, maxLines);
    // Small styles share a baseline, so that the cells of a row line up.
    const ascent = Math.max(style.size, STYLES.cell.size);
    return {
      height: lines.length * lineHeight(style),
      shortened,
      draw: (top: number): void => {
        for (const [index, line] of lines.entries()) {
          const baseline = top + ascent + index * lineHeight(style);
          this.type.draw(line, style, align === 'right' ? left + width : left, baseline, align);
        }
      },
    };
  }

  rule({ left, width }: Span = PAGE, colour: string = COLOURS.rule): Block {
    return { height: 0, draw: (top: number): void => void this.document.rect(left, top, width, 0.5).fill(colour) };
  }

  shaded(block: Block, { left, width }: Span = PAGE): Block {
    const draw = (top: number): void => {
      this.document.rect(left, top, width, block.height).fill(COLOURS.band);
      block.draw(top);
    };
    return { ...block, draw };
  }

  /** Keeps a block back, to go on the same page as the next one that is placed. */
  hold(...blocks: Block[]): void {
    this.#held.push(...blocks);
  }

  /** `carriedOver` goes above the block if that has to open a new page. */
  place(block: Block, carriedOver: Block[] = []): void {
    let whole = stack([...this.#held.splice(0), block]);
    if (this.#y + whole.height > PAGE.bottom) {
      this.newPage();
      whole = stack([...carriedOver, whole]);
    }
    whole.draw(this.#y);
    this.#y += whole.height;
  }

  /** Space that is dropped at the top of a page. */
  skip(height: number): void {
    if (this.#held.length === 0 && this.#y > PAGE.top) this.#y += height;
  }

  /** Lists what follows in the contents and the outline. */
  bookmark(title: string): Block {
    return {
      height: 0,
      draw: (top: number): void => {
        this.sections.push({ title, page: this.pages });
        this.document.outline.addItem(title);
        this.document.addNamedDestination(title, 'XYZ', 0, top - 12, null as unknown as number);
      },
    };
  }

  section(title: string): void {
    this.skip(24);
    const heading = this.text({ text: title, style: STYLES.section });
    this.hold(this.bookmark(title), heading, gap(2), this.rule(PAGE, COLOURS.accent), gap(8));
  }

  heading(text: string): void {
    this.skip(12);
    this.hold(this.text({ text, style: STYLES.heading, maxLines: 3 }), gap(3));
  }

  /** A paragraph that stays with what follows it. */
  introduce(text: string): void {
    this.hold(this.text({ text, style: STYLES.body }), gap(6));
  }

  paragraph(text: string, style: Style = STYLES.body): void {
    this.place(this.text({ text, style }));
    this.skip(5);
  }
}
