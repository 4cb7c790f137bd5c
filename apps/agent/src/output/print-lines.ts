const CHUNK_LENGTH = 64 * 1024;

/** Resolves to false once the reader has closed the pipe. */
function write(chunk: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(chunk, (error) => resolve(!error)));
}

/** Waits for the reader between chunks, so that long output is never all in memory. */
export async function printLines(lines: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    if (!(await write(chunk))) return;
    chunk = '';
  }
  await write(chunk);
}
