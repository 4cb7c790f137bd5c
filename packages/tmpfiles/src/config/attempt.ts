import { UnseenError } from '@hierwatch/linux';

/** Runs `look`. What it cannot see is added to `unseen`, and gives undefined. */
export function attempt<Result>(unseen: UnseenError[], look: () => Result): Result | undefined {
  try {
    return look();
  } catch (error) {
    if (!(error instanceof UnseenError)) throw error;
    unseen.push(error);
    return undefined;
  }
}
