import { readFileSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultConfigPaths } from './files.ts';
import { loadConfig } from './load.ts';

const load = (content, root = scratchRoot()) => loadConfig(`${root.file('/agent.toml', content).path}/agent.toml`);

const manual = readFileSync(new URL('../../../../docs/configuration.md', import.meta.url), 'utf8');
const example = /```toml\n(.*?)```/s.exec(manual)[1];

test.each([
  ['UTF-8', Buffer.from(example)],
  ['a BOM and CRLF', Buffer.from(`\ufeff${example.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${example}`, 'utf16le')],
  ['big-endian UTF-16 with no BOM', Buffer.from(example, 'utf16le').swap16()],
])('the manual’s example is read in %s', async (_name, content) => {
  expect(await load(content)).toEqual({
    profile: 'hardened',
    exclude: ['/srv/backup', '/home/*/.cache', '/srv/**/node_modules'],
    labels: { team: 'payments' },
    ruleSettings: { 'socket-outside-run': { enabled: false }, 'world-writable-file': { severity: 'high' } },
    ages: { varTmpSeconds: 14 * 86_400 },
    remoteMounts: { scan: ['/mnt/shared'], timeoutSeconds: 120 },
  });
});

test('drop-ins apply in name order: lists add up, tables merge and other values are replaced', async () => {
  const root = scratchRoot()
    .file('/agent.toml.d/20.toml', `fail-on = "low"\nexclude = ['/caf\\xe9']\nrules.unowned-file.severity = "low"`)
    .file('/agent.toml.d/10.toml', 'fail-on = "high"\nexclude = ["/a", "/b"]\nremote-mounts.scan = ["/m"]')
    .file('/agent.toml.d/30.toml.dpkg-old', 'broken')
    .file('/agent.toml.d/.#40.toml', 'broken')
    .symlink('/agent.toml.d/50.toml', '/dev/null');
  expect(await load('exclude = ["/a"]\nstate-dir = "state"\nrules.unowned-file.enabled = true', root)).toEqual({
    failOn: 'low',
    exclude: ['/a', '/b', '/caf\xe9'],
    stateDir: `${root.path}/state`,
    ruleSettings: { 'unowned-file': { enabled: true, severity: 'low' } },
    remoteMounts: { scan: ['/m'], timeoutSeconds: 60 },
  });
});

test.each([
  ['# profle\nprofle = "fhs"', ':2: unknown key "profle"; the nearest valid key is "profile"'],
  ['FAIL_ON = "low"', 'the nearest valid key is "fail-on"'],
  [
    '\n\n[rules.world-writeable-dir]',
    ':3: unknown key "world-writeable-dir" in [rules]; the nearest valid key is "world-writable-dir"',
  ],
  [
    '[rules]\nunowned-file = { enable = true }',
    ':2: unknown key "enable" in [rules.unowned-file]; the nearest valid key is "enabled"',
  ],
  ['[ages]\nprofile = "fhs"', '"profile" must come before the first [table]'],
  ['constructor = 1', ':1: unknown key "constructor"'],
  ['[rules]\nunowned-file = false', ':2: rules.unowned-file must be a table, headed [rules.unowned-file], not false'],
  ['rules.unowned-file.enabled = "no"', 'must be true or false, without quotes, not "no"'],
  ['exclude = [\n"/a",\n"b",\n]', ':3: each item of exclude must be an absolute path'],
  ['exclude = "/a"', 'exclude must be a list'],
  ['profile = "strict"', 'must be one of "default", "fhs", "systemd", "hardened", not "strict"'],
  ['systemd-version = 25', 'from 200 to 999'],
  ['ages.grace = 2', 'ages.grace must be a duration'],
  ['ages.grace = "5ms"', 'must be a duration'],
  ['ages.grace = "1M"', 'must be a duration'],
  ['remote-mounts.timeout = "0s"', 'must be 1s to 1d'],
  ['labels.team = "a\\nb"', 'labels.team must be at most 200 printable characters'],
  ['server = "https://me:secret@a.example"', /:1: server must be an address(?!.*secret)/],
  ['\nprofile = fhs', /agent\.toml:2:11: not valid TOML/],
  ['# caf\xe9', 'save it as UTF-8'],
  ['ages = 2030-01-01', 'ages must be a table, headed [ages], not a date'],
  ['labels = ["a"]', 'labels must be a table'],
  ['labels."" = "a"', ":1: a label's name must be 1 to 100"],
  ['threads = 1.5', 'threads must be a whole number from 1 to 32, without quotes, not 1.5'],
  ['listen = "localhost:80"', 'listen must be an IP address and a port'],
  ['proxy = "socks://me:secret@a"', /proxy must be an address(?!.*secret)/],
  ['state-dir = ""', 'state-dir must be a path'],
  ['jitter = 1\nprofile = "x"', ':1: jitter must be'],
  ['profile: fhs', 'Write key = value'],
  ['allow-http = True', 'Write true or false'],
  ['interval = 6h', 'Put text in quotes'],
  ['; note', 'A comment starts with #'],
  ['```toml\nprofile = "fhs"\n```', ':1: this line is a Markdown code fence'],
])('%j names its mistake', async (content, message) => {
  await expect(load(content)).rejects.toThrow(message);
});

test.each([
  ['profile\u00a0= "fhs"', ':1:8: this is a no-break space (U+00A0); replace it with an ordinary space'],
  ['# “note”\nprofile =\u2009"fhs"', ':2:10: this is a special space (U+2009)'],
  ['exclude = [\n\u00a0 "/a",\n]', ':2:1: this is a no-break space'],
  ['profile = "fhs"\u200b', ':1:16: this is an invisible character (U+200B); delete it'],
  ['threads = 2\n\ufeffprofile = "fhs"', ':2:1: this is an invisible byte-order mark'],
  ['profile = “fhs”', ':1:11: this is a typographic quote (U+201C)'],
  ['profile = "fhs”', ':1:15: this is a typographic quote (U+201D)'],
  ['fail–on = "low"', ':1:5: this is a typographic dash (U+2013)'],
  ['profile ＝ "fhs"', ':1:9: this is a full-width character'],
  ['pr\u043efile = "fhs"', ':1:3: this is a Cyrillic or Greek letter (U+043E)'],
  ['"fail\u2011on" = "low"', 'the nearest valid key is "fail-on". It holds a typographic dash'],
  ['profile = "fhs\u200b"', 'not "fhs\\u200B". It holds an invisible character'],
  ['exclude = ["/srv/backup\u00a0"]', 'not "/srv/backup\\u00A0". It holds a no-break space'],
  ['labels.a = "“b”" c', 'not valid TOML'],
])('%j names the odd character, if that is the cause', async (content, message) => {
  await expect(load(Buffer.from(content))).rejects.toThrow(message);
});

test('any character may stand in a comment, a label or the middle of a path', async () => {
  const config = await load(Buffer.from('# a\u00a0“b”\nlabels.team = "R–D\u00a0х"\nexclude = ["/a\u202fb"]'));
  expect(config).toEqual({ labels: { team: 'R–D\u00a0х' }, exclude: ['/a\xe2\x80\xafb'] });
});

test('an invisible character anywhere outside a string is named, with its line', async () => {
  const root = scratchRoot();
  const text = 'threads = 2\n[ages]\n[spool]\nmax-reports = 20\n[rules]\nunowned-file = { enabled = true }\n';
  const odd = fc.constantFrom('00A0', '200B', '2060', '00AD', '3000', '200E');
  const property = fc.asyncProperty(fc.nat(text.length), odd, async (index, code) => {
    const content = text.slice(0, index) + String.fromCharCode(Number.parseInt(code, 16)) + text.slice(index);
    const line = text.slice(0, index).split('\n').length;
    await expect(load(Buffer.from(content), root)).rejects.toThrow(new RegExp(`:${line}:\\d+: this is .*U\\+${code}`));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('every key reaches its setting, and a file of comments sets nothing', async () => {
  const root = scratchRoot();
  const content = `systemd-version = 252\nthreads = 2\nserver = "https://a.example/"\nca-file = "ca.pem"
    proxy = "http://p.example"\nallow-http = false\ninterval = "1h"\njitter = "0s"\ncheck-in-interval = "2m"
    scan-timeout = "3h"\nscan-priority = "normal"\nenrol-token-file = "/e"\nsocket = "/s"\nlisten = "[::1]:80"
    listen-token-file = "/l"\nspool = { max-reports = 5, max-megabytes = 6 }\nlabels.constructor = ""`;
  expect(await load(content, root)).toStrictEqual({
    systemdVersion: 252,
    threads: 2,
    server: 'https://a.example',
    caFile: `${root.path}/ca.pem`,
    proxy: 'http://p.example',
    allowHttp: false,
    intervalSeconds: 3600,
    jitterSeconds: 0,
    checkInSeconds: 120,
    scanTimeoutSeconds: 10_800,
    scanPriority: 'normal',
    enrolTokenFile: '/e',
    socket: '/s',
    listen: { host: '::1', port: 80 },
    listenTokenFile: '/l',
    spool: { maxReports: 5, maxMegabytes: 6 },
    labels: expect.objectContaining({ constructor: '' }),
  });
  expect(await load('# profile = "fhs"\n\n  # threads = 2')).toEqual({});
});

test('a missing file, a FIFO, a directory and a huge file are refused', async () => {
  const root = scratchRoot().fifo('/fifo').directory('/directory').file('/huge', '#'.repeat(300_000));
  const causes = { none: 'no such file', fifo: 'not a regular file', directory: 'not a regular file', huge: 'limit' };
  for (const [name, cause] of Object.entries(causes))
    await expect(loadConfig(`${root.path}/${name}`)).rejects.toThrow(cause);
  expect(await loadConfig('/dev/null')).toEqual({});
});

test('only users other than root have a file of their own', () => {
  const system = '/etc/hierwatch/agent.toml';
  expect(defaultConfigPaths(0, { HOME: '/h', XDG_CONFIG_HOME: '/x' })).toEqual([system]);
  expect(defaultConfigPaths(7, { HOME: '/h', XDG_CONFIG_HOME: '/x' })).toEqual([system, '/x/hierwatch/agent.toml']);
  expect(defaultConfigPaths(7, { HOME: '/h', XDG_CONFIG_HOME: 'x' })).toEqual([
    system,
    '/h/.config/hierwatch/agent.toml',
  ]);
});

test('a duration is the sum of its terms', async () => {
  const root = scratchRoot();
  const units = Object.entries({ s: 1, m: 60, ' mins': 60, h: 3600, d: 86_400, ' days': 86_400, w: 604_800 });
  const terms = fc.array(fc.tuple(fc.nat(500), fc.constantFrom(...units)), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(terms, fc.constantFrom('', ' '), async (parts, gap) => {
    const { ages } = await load(`ages.grace = "${parts.map(([count, [unit]]) => count + unit).join(gap)}"`, root);
    expect(ages.graceSeconds).toBe(parts.reduce((sum, [count, [, size]]) => sum + count * size, 0));
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
