import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';

/** A thread's entry point, which the build puts beside the bundle. Run from source, there is none. */
export function bundledScript(name: string): string | undefined {
  const script = join(import.meta.dirname, `${name}.js`);
  return existsSync(script) ? script : undefined;
}

export function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
}

/**
 * A thread that answers each message with one, in order. It starts with the first call, and keeps the process alive
 * only during one. Its death is not caught: the process ends, as if the fault were its own.
 */
export class AnsweringThread<Question, Answer> {
  readonly #script: string;
  readonly #workerData: unknown;
  readonly #waiting: ((answer: Answer) => void)[] = [];
  #worker: Worker | undefined;

  constructor(script: string, workerData?: unknown) {
    this.#script = script;
    this.#workerData = workerData;
  }

  get started(): boolean {
    return this.#worker !== undefined;
  }

  ask(question: Question, transfer: ArrayBuffer[] = []): Promise<Answer> {
    this.#worker ??= this.#start();
    this.#worker.postMessage(question, transfer);
    this.#worker.ref();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async stop(): Promise<void> {
    await this.#worker?.terminate();
  }

  #start(): Worker {
    // Little there lives long, and the default would cost each thread 32 MB.
    const resourceLimits = { maxYoungGenerationSizeMb: 6 };
    const worker = new Worker(this.#script, { workerData: this.#workerData, resourceLimits });
    return worker.on('message', (answer: Answer) => {
      this.#waiting.shift()?.(answer);
      if (this.#waiting.length === 0) worker.unref();
    });
  }
}

/** Returns a function that runs each piece of work once those before it have ended. */
export function oneAtATime(): <Result>(work: () => Promise<Result>) => Promise<Result> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => undefined);
    return result;
  };
}
