/** The server's address with no trailing slash. It may have a path, when behind a proxy. */
export function parseServerUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new Error(`"${text}" is not a server address. Give one such as https://hierwatch.example.org.`);
  }
  if (url.username || url.password) throw new Error('The server address must not hold a user name or password.');
  return url.origin + url.pathname.replace(/\/+$/, '');
}
