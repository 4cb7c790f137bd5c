/** A sleep that can be cut short. It runs on the monotonic clock, so setting the time does not affect it. */
export class Alarm {
  private wakeSleeper?: () => void;
  private rungEarly = false;

  constructor(private readonly stopping: AbortSignal) {
    stopping.addEventListener('abort', () => this.ring(), { once: true });
  }

  /** With nobody asleep, it cuts the next sleep short instead, so that no ring is lost. */
  ring(): void {
    if (this.wakeSleeper) this.wakeSleeper();
    else this.rungEarly = true;
  }

  async sleep(ms: number): Promise<void> {
    if (!this.rungEarly && !this.stopping.aborted) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wakeSleeper = resolve;
        timer = setTimeout(resolve, Math.min(Math.max(ms, 0), 2 ** 31 - 1));
      });
      clearTimeout(timer);
      this.wakeSleeper = undefined;
    }
    this.rungEarly = false;
  }
}
