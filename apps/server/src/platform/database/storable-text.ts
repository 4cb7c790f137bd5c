const UNSTORABLE = /[\0\p{Surrogate}]/gu;
/** How JSON writes those. It may also match text that only looks so. */
const UNSTORABLE_IN_JSON = /\\u(?:0000|d[89a-f])/;

/** PostgreSQL refuses NUL, SQLite cuts text off at it, and UTF-8 has no lone surrogates. All become U+FFFD. */
export function storableText(text: string): string {
  return text.replace(UNSTORABLE, '\uFFFD');
}

/** JSON that the database itself will take apart. */
export function storableJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!UNSTORABLE_IN_JSON.test(json)) return json;
  return JSON.stringify(value, (_key, each) => (typeof each === 'string' ? storableText(each) : each));
}
