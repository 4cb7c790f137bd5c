// smol-toml keeps no positions, so this slower parser is loaded to find the line of a mistake.
import { type AST, getStaticTOMLValue, parseTOML } from 'toml-eslint-parser';
import type { KeyPath } from './syntax.ts';

type Node = AST.TOMLTopLevelTable | AST.TOMLTable | AST.TOMLKeyValue | AST.TOMLContentNode;

function* placesIn(node: Node, above: KeyPath): Generator<{ path: KeyPath; line: number }> {
  let path = above;
  if (node.type === 'TOMLTable') path = node.resolvedKey;
  if (node.type === 'TOMLKeyValue') path = [...above, ...getStaticTOMLValue(node.key)];
  yield { path, line: node.loc.start.line };

  if (node.type === 'TOMLKeyValue') yield* placesIn(node.value, path);
  else if ('body' in node) for (const inner of node.body) yield* placesIn(inner, path);
  else if (node.type === 'TOMLArray') {
    for (const [index, item] of node.elements.entries()) yield* placesIn(item, [...path, index]);
  }
}

/** One file may have a thousand warnings to place. */
let last: { toml: string; places: { path: KeyPath; line: number }[] } | undefined;

/** The first line that names a key. For a key that is missing, that of the table which lacks it. */
export function lineOf(toml: string, at: KeyPath): number | undefined {
  try {
    if (last?.toml !== toml)
      last = { toml, places: [...placesIn(parseTOML(toml, { tomlVersion: '1.1' }).body[0], [])] };
    const { places } = last;
    for (let keys = at; ; keys = keys.slice(0, -1)) {
      const place = places.find(({ path }) => keys.every((key, index) => path[index] === key));
      if (place) return place.line;
    }
  } catch {
    // If this parser rejects what smol-toml took, the mistake is reported without a line.
  }
  return undefined;
}
