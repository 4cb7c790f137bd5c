import { expect, test } from 'vitest';
import { driverUrl } from './postgres-url.ts';

test.each([
  ['sslmod=require', '"sslmod" would be ignored'],
  ['sslmode=verify-full&sslcrl=/etc/crl.pem', '"sslcrl" would be ignored'],
  ['sslmode=require&channel_binding=require', 'channel_binding is not supported'],
  ['sslmode=require&sslmode=disable', 'given twice'],
])('a URL with %s is refused', (query, message) => {
  expect(() => driverUrl(`postgres://db.example/hierwatch?${query}`)).toThrow(message);
});
