const WHO_BITS: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const WHAT_BITS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };

export const ALL_BITS = 0o7777;

function bitsOf(letters: string, table: Record<string, number>): number {
  return [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
}

/** The mode that chmod would make of `mode`. */
export function applyMode(mode: number, change: string): number {
  if (/^\d/.test(change)) return Number.parseInt(change, 8) & ALL_BITS;
  return change.split(',').reduce((current, clause) => {
    const [who, what = ''] = clause.split(/[+-]/);
    const bits = bitsOf(who || 'a', WHO_BITS) & bitsOf(what, WHAT_BITS);
    return clause.includes('+') ? current | bits : current & ~bits;
  }, mode);
}

/** The bits that chmod clauses such as `go-w` take away. */
export function removedBits(clauses: string | undefined): number {
  return clauses ? ALL_BITS & ~applyMode(ALL_BITS, clauses) : 0;
}

/** The chmod clauses that take away exactly these bits. */
export function removalClauses(bits: number): string | undefined {
  const clauses = [...'ugo'].flatMap((who) => {
    const what = [...'rwxst'].filter((letter) => bits & bitsOf(who, WHO_BITS) & bitsOf(letter, WHAT_BITS));
    return what.length > 0 ? [`${who}-${what.join('')}`] : [];
  });
  return clauses.join(',') || undefined;
}
