/** A strict reader of RFC 4180, which shares nothing with the writer. */
export function parseCsv(file: string) {
  const text = file.replace(/^\ufeff/, '');
  const field = /(?:"([^"]*(?:""[^"]*)*)"|([^",\r\n]*))(,|\r\n)/y;
  const records: string[][] = [];
  let record: string[] = [];
  while (field.lastIndex < text.length) {
    const at = field.lastIndex;
    const match = field.exec(text);
    if (!match) throw new Error(`not CSV at ${at}`);
    record.push(match[1]?.replaceAll('""', '"') ?? match[2] ?? '');
    if (match[3] === ',') continue;
    records.push(record);
    record = [];
  }
  return records;
}

/** The rows, by their headings. */
export function csvObjects(file: string) {
  const [headings = [], ...records] = parseCsv(file);
  return records.map((record) => Object.fromEntries(record.map((cell, index) => [headings[index], cell])));
}
