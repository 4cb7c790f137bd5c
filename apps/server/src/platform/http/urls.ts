import { z } from 'zod';
export function isLoopback(url: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

export function needsAllowHttp(url: string): boolean {
  return url.startsWith('http:') && !isLoopback(url);
}

function isOrigin(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text) && new URL(text).href === `${new URL(text).origin}/`;
}

export const originSchema = z
  .string('must be text')
  .min(1, 'must not be empty')
  .refine(isOrigin, 'must be an http or https URL without a path, such as https://hierwatch.example.com')
  .transform((url) => new URL(url).origin);
