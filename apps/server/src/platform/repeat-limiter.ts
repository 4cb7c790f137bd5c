import { HOUR, MINUTE } from './time.ts';

const REMEMBERED = 20_000;

/** Lets each key through once an hour, and only so many keys a minute, so that a fault cannot flood a log. */
export class RepeatLimiter {
  readonly #perMinute: number;
  readonly #keys = new Map<string, { passedAt: number; held: number }>();
  #minute = { startedAt: 0, passed: 0 };

  constructor(perMinute: number) {
    this.#perMinute = perMinute;
  }

  /** Undefined if the key must wait. Otherwise how often it was held back since it last passed. */
  pass(key: string, at: Date): number | undefined {
    const now = at.getTime();
    const known = this.#keys.get(key);
    if (Math.abs(now - this.#minute.startedAt) >= MINUTE) this.#minute = { startedAt: now, passed: 0 };
    if ((known && Math.abs(now - known.passedAt) < HOUR) || this.#minute.passed >= this.#perMinute) {
      if (known) known.held += 1;
      return undefined;
    }
    this.#minute.passed += 1;
    this.#keys.delete(key);
    this.#keys.set(key, { passedAt: now, held: 0 });
    if (this.#keys.size > REMEMBERED) this.#keys.delete(this.#keys.keys().next().value as string);
    return known?.held ?? 0;
  }
}
