/** A sleep that can be cut short. It runs on the monotonic clock, so setting the time does not affect it. */
export class WakeableTimer {
  private endSleep?: () => void;
  private wakePending = false;

  constructor(private readonly stopping: AbortSignal) {
    stopping.addEventListener('abort', () => this.wake(), { once: true });
  }

  /** Ends the current sleep. If there is none, the next sleep ends at once, so that no wake-up is lost. */
  wake(): void {
    if (this.endSleep) this.endSleep();
    else this.wakePending = true;
  }

  async sleep(ms: number): Promise<void> {
    if (!this.wakePending && !this.stopping.aborted) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.endSleep = resolve;
        timer = setTimeout(resolve, Math.min(Math.max(ms, 0), 2 ** 31 - 1));
      });
      clearTimeout(timer);
      this.endSleep = undefined;
    }
    this.wakePending = false;
  }
}
