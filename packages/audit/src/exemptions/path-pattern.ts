import type { Bytes } from '@hierwatch/contracts';

function componentSource(component: Bytes): string {
  if (component === '**') return '(?:/[^/]+)*';
  return `/${component.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '[^/]*')}`;
}

/** Matches whole paths: `*` stands for any part of one name, and a component `**` for any number of names. */
export function compilePathPatterns(patterns: Bytes[]): RegExp {
  const sources = patterns.map((pattern) => pattern.split('/').slice(1).map(componentSource).join(''));
  return new RegExp(`^(?:${sources.join('|')})$`);
}
