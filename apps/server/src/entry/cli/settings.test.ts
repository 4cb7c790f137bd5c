import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDirectory } from '../../testing/scratch.ts';
import { loadSettings } from './settings.ts';

function homeWith(config) {
  const HOME = scratchDirectory();
  mkdirSync(join(HOME, '.config/hierwatch'), { recursive: true });
  writeFileSync(join(HOME, '.config/hierwatch/server.toml'), config);
  return { HOME };
}

test('by default it listens on loopback and keeps data where XDG says', () => {
  const HOME = scratchDirectory();
  const dataDir = join(HOME, '.local/share/hierwatch-server');
  expect(loadSettings({}, { HOME, XDG_DATA_HOME: 'relative' })).toMatchObject({
    host: '127.0.0.1',
    port: 7780,
    dataDir,
  });
  expect(loadSettings({}, { HOME, XDG_DATA_HOME: '/data' }).dataDir).toBe('/data/hierwatch-server');
});

test('flags win over variables, which win over the file', () => {
  const home = homeWith(
    '\ufeffport = 1\r\nhost = "file"\r\ndata-dir = "data"\r\npublic-url = "https://A.example/"\r\n',
  );
  const environment = { ...home, HIERWATCH_PORT: '2', HIERWATCH_HOST: 'variable', HIERWATCH_DATA_DIR: '' };
  expect(loadSettings({ port: '0' }, environment)).toMatchObject({
    port: 0,
    host: 'variable',
    dataDir: join(home.HOME, '.config/hierwatch/data'),
    publicUrl: 'https://a.example',
  });
});

test.each(['\ufeffport = 1\r\n', 'port = 1'])('%j is read in UTF-16 too', (text) => {
  expect(loadSettings({}, homeWith(Buffer.from(text, 'utf16le'))).port).toBe(1);
});

test.each([
  ['prot = 1', {}, /server\.toml has an unknown setting "prot"/],
  ['port = 70000', {}, /port in .*server\.toml must be a whole number from 0 to 65535/],
  ['port = ', {}, /cannot read .*server\.toml.*Invalid TOML/],
  [Buffer.from('# caf\xe9', 'latin1'), {}, /server\.toml.*save it as UTF-8/],
  ['', { port: '' }, /--port must be a whole number/],
  ['', { host: '' }, /--host must not be empty/],
  ['', { publicUrl: 'https://a.example/path' }, /--public-url must be .* without a path/],
  ['', { config: 'no-such-file.toml' }, /cannot read no-such-file\.toml/],
])('bad setting %# names its source and cause', (config, flags, message) => {
  expect(() => loadSettings(flags, homeWith(config))).toThrow(message);
});

test.each([
  'postgres://hierwatch:p%40ss%2F@db.example:5433/audit?sslmode=verify-full',
  'postgresql://hierwatch:p@ss@[::1]/audit',
  'postgres:///audit?host=/run/postgresql',
  'postgres://hierwatch@/audit?host=/run/postgresql',
])('%s is a database URL', (url) => {
  expect(loadSettings({}, homeWith(`database-url = "${url}"`)).databaseUrl).toBe(url);
});

test.each([
  '"mysql://u:hunter2@db/audit"',
  '"host=db password=hunter2"',
  '"postgres://u:hunter2@db:port/audit"',
  '"postgres://u:12/hunter2@db/audit"',
  '"postgres://u:12?hunter2@db/audit"',
  '"postgres://u:12#hunter2@db/audit"',
  '"postgres://u:%hunter2@db/audit"',
  'postgres://u:hunter2@db/audit',
  '"postgres://u:hunter2@db/audit"\nport = ',
])('the database URL %s is refused without being shown', (value) => {
  const load = () => loadSettings({}, homeWith(`database-url = ${value}`));
  expect(load).toThrow(/database-url in .* must look like postgres:|Invalid TOML.*line \d/);
  expect(load).not.toThrow('hunter2');
});
