const CHUNK_LENGTH = 64 * 1024;

/** False once the reader has gone. */
function write(chunk: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(chunk, (error) => resolve(!error)));
}

/** Prints no faster than the reader takes it, so that long output is never held whole. */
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
