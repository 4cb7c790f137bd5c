// These work on normalised absolute paths, as bytes or as escaped text: escaping never adds or hides a slash.

export function joinPath(directory: string, name: string): string {
  return directory === '/' ? `/${name}` : `${directory}/${name}`;
}

export function parentPath(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function pathComponents(path: string): string[] {
  return path.split('/').filter((name) => name !== '' && name !== '.');
}

/** Compares whole components: /var/tmp2 is not below /var/tmp. */
export function isBelow(path: string, directory: string): boolean {
  if (directory === '/') return path !== '/';
  return path.length > directory.length && path[directory.length] === '/' && path.startsWith(directory);
}

export function isAtOrBelow(path: string, directory: string): boolean {
  return path === directory || isBelow(path, directory);
}

export function commonAncestor(a: string, b: string): string {
  let ancestor = a;
  while (!isAtOrBelow(b, ancestor)) ancestor = parentPath(ancestor);
  return ancestor;
}
