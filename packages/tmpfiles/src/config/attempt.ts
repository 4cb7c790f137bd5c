import { UnseenError } from '@hierwatch/linux';

/** Runs `look`. If it cannot read something, adds the error to `unseen` and returns undefined. */
export function attempt<Result>(unseen: UnseenError[], look: () => Result): Result | undefined {
  try {
    return look();
  } catch (error) {
    if (!(error instanceof UnseenError)) throw error;
    unseen.push(error);
    return undefined;
  }
}
