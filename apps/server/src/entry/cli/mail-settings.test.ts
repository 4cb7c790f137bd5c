import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDirectory } from '../../testing/scratch.ts';
import { loadMail } from './mail-settings.ts';
import { loadSettings } from './settings.ts';

const BASE = 'smtp-host = "mail.example.com"\nmail-from = "Audit, Ops <audit@example.com>"\n';

function load(toml: string, flags = {}) {
  const directory = scratchDirectory();
  writeFileSync(join(directory, 'server.toml'), toml);
  writeFileSync(join(directory, 'password'), '\ufeffsesame\r\n', 'utf16le');
  return loadMail(loadSettings({ config: join(directory, 'server.toml'), ...flags }, {}));
}

test('TLS is required, except on loopback without a password', () => {
  const login = `${BASE}smtp-user = "ops"\nsmtp-password-file = "password"`;
  expect(load(BASE)).toMatchObject({
    tls: 'starttls',
    port: 587,
    from: { name: 'Audit, Ops', address: 'audit@example.com' },
  });
  expect(load(BASE, { smtpPort: '465' })).toMatchObject({ tls: 'implicit' });
  expect(load(BASE, { smtpHost: 'localhost' })).toMatchObject({ tls: 'none', port: 25 });
  expect(load(login, { smtpHost: 'localhost' })).toMatchObject({
    tls: 'starttls',
    auth: { user: 'ops', pass: 'sesame' },
  });
});

test.for([
  ['smtp-port = 25', /needs smtp-host/],
  ['smtp-host = "mail"', /needs mail-from/],
  ['smtp-host = "mail:25"', /without a port/],
  [`${BASE}smtp-user = "ops"`, /needs smtp-password/],
  [`${BASE}smtp-user = "ops"\nsmtp-password = "x"\nsmtp-tls = "none"`, /never sent in the clear/],
  [`${BASE}smtp-ca-file = "password"`, /smtp-ca-file .* PEM/],
] as const)('refuses %j', ([toml, error]) => {
  expect(() => load(toml)).toThrow(error);
});
