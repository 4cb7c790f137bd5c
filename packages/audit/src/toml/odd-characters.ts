// Names the characters that word processors, chat programs and web pages put into pasted text. They are invisible or
// look like ASCII, so a parser's own message would leave the reader puzzled.

const INVISIBLE = /(?! )[\p{Z}\p{Default_Ignorable_Code_Point}]/u;

/** The first match wins. */
const KINDS: [pattern: RegExp, name: string, advice: string][] = [
  [/[\u00a0\u2007\u202f]/, 'a no-break space', 'replace it with an ordinary space'],
  [/\p{Zs}/u, 'a special space', 'replace it with an ordinary space'],
  [/[\u0085\u2028\u2029]/, 'a special line break', 'replace it with an ordinary line break'],
  [/\ufeff/, 'an invisible byte-order mark', 'delete it'],
  [INVISIBLE, 'an invisible character', 'delete it'],
  [/\p{Cc}/u, 'a control character', 'delete it'],
  [/[\p{Quotation_Mark}\u2032\u2033\u00b4]/u, 'a typographic quote', 'replace it with a straight quote (")'],
  [/\p{Dash}/u, 'a typographic dash', 'replace it with a hyphen (-)'],
  [/[\uff01-\uff5e]/, 'a full-width character', 'retype it in ASCII'],
  [/[\p{Script=Cyrillic}\p{Script=Greek}]/u, 'a Cyrillic or Greek letter', 'retype it in ASCII'],
];

export function isInvisible(character: string): boolean {
  return INVISIBLE.test(character);
}

/** Such as "a no-break space (U+00A0); replace it with an ordinary space". Undefined for an ordinary character. */
export function describeOddCharacter(character: string): string | undefined {
  if (/^[\t\n -~]?$/.test(character)) return undefined;
  const [, name, advice] = KINDS.find(([pattern]) => pattern.test(character)) ?? [];
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  return name && `${name} (U+${code}); ${advice}`;
}

export interface OddCharacter {
  /** In UTF-16 units, from 0. */
  index: number;
  description: string;
}

export function firstOddCharacter(text: string): OddCharacter | undefined {
  for (const { 0: character, index } of text.matchAll(/[^\t\n -~]/gu)) {
    const description = describeOddCharacter(character);
    if (description) return { index, description };
  }
  return undefined;
}

/** Whether a line opens or closes a Markdown code block. */
export function isCodeFence(line: string): boolean {
  return /^\s*(```|~~~)/.test(line);
}
