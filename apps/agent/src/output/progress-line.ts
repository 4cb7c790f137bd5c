import type { WriteStream } from 'node:tty';
import type { Progress } from '@hierwatch/audit';
import { escapeBytes } from '@hierwatch/contracts';
import { counted } from './wording.ts';

const REDRAW_INTERVAL_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that is redrawn in place. */
export class ProgressLine {
  private drawnAt = 0;

  constructor(private readonly terminal: WriteStream) {}

  show({ entriesScanned, directory }: Progress): void {
    if (performance.now() - this.drawnAt < REDRAW_INTERVAL_MS) return;
    this.drawnAt = performance.now();
    // A line that wraps cannot be redrawn, and only ASCII is sure to take one column a character.
    const text = `Scanning: ${counted(entriesScanned, 'entry', 'entries')}  ${escapeBytes(directory)}`;
    this.terminal.write(CLEAR_LINE + text.replace(/[^ -~]/gu, '?').slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (this.drawnAt > 0) this.terminal.write(CLEAR_LINE);
  }
}
