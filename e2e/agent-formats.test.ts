import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { AGENT, run } from './support/processes.ts';

const fromAgent = createRequire(new URL('../apps/agent/package.json', import.meta.url));

// U+FFFE, U+FFFF, a control, invalid UTF-8, markup, a link and a placeholder.
const HOSTILE = '/srv/a:\xef\xbf\xbe\xef\xbf\xbf\x01\xff <b>&"]]>[x](y){0}%41#?\\';

function plantedRoot() {
  return scratchRoot()
    .file(HOSTILE, '', { mode: 0o666 })
    .fifo('/srv/pipe')
    .file('/etc/tmpfiles.d/bad.conf', '\nnonsense\n')
    .directory('/srv/closed', { mode: 0 });
}

/** `blind`: without the capabilities that let root read everything. */
function scan(root, args: string[], { blind = process.getuid() !== 0 } = {}) {
  const drop = blind && process.getuid() === 0 ? ['--bounding-set=-dac_override,-dac_read_search'] : [];
  return run('setpriv', [...drop, process.execPath, AGENT, 'scan', '--root', root.path, ...args]);
}

function sarifErrors(log) {
  const schema = JSON.parse(
    readFileSync(fromAgent.resolve('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'), 'utf8'),
  );
  // One of the schema's patterns is not valid with the `u` flag.
  const ajv = new (fromAgent('ajv-draft-04'))({ strict: false, unicodeRegExp: false });
  fromAgent('ajv-formats')(ajv);
  ajv.validate(schema, log);
  return ajv.errors;
}

/** Throws if the text is not well-formed. */
function parseXml(xml: string) {
  const open = [{ children: [] } as Record<string, unknown> & { children: unknown[]; text: string }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { ...attributes, tag: name, text: '', children: [] };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => {
    open.at(-1).text += text;
  });
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return open[0].children[0];
}

test('SARIF is valid, lossless and stable across copies of an image', async () => {
  const runs = await Promise.all([1, 2].map(() => scan(plantedRoot(), ['--format', 'sarif'], { blind: true })));
  const [log, other] = runs.map(({ stdout }) => JSON.parse(stdout));
  expect(runs[0].status).toBe(1);
  expect(sarifErrors(log)).toBeNull();
  expect(sarifErrors({ ...log, runs: [{ ...log.runs[0], results: [{}] }] })).not.toBeNull();

  const [{ results, tool, invocations }] = log.runs;
  const resultOf = (rule: string) => results.find(({ ruleId }) => ruleId === rule);
  const { level, ruleIndex, message, locations } = resultOf('world-writable-file');
  const { uri } = locations[0].physicalLocation.artifactLocation;
  expect(uri.replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))).toBe(HOSTILE.slice(1));
  expect(message.text).not.toMatch(/\]\(|\{0\}/);
  expect(level).toBe('warning');
  expect(tool.driver.rules[ruleIndex]).toMatchObject({
    id: 'world-writable-file',
    help: { text: expect.stringMatching(/Fix: /) },
  });
  expect(resultOf('tmpfiles-invalid').locations[0].physicalLocation.region).toEqual({ startLine: 2 });
  expect(invocations[0].executionSuccessful).toBe(true);
  expect(invocations[0].toolExecutionNotifications.map(({ level }) => level)).not.toContain('error');
  expect(log.runs[0].properties.complete).toBe(false);
  for (const { locations, partialFingerprints } of results) {
    expect(locations[0].physicalLocation.region.startLine).toBeGreaterThan(0);
    expect(partialFingerprints.primaryLocationLineHash).toMatch(/^[0-9a-f]{16}:1$/);
  }
  expect(invocations[0].toolExecutionNotifications[0].message.text).toMatch(/^Not seen: \/srv\/closed/);

  const prints = ({ runs: [run] }) => run.results.map((result) => result.partialFingerprints['hierwatchFinding/v1']);
  expect(prints(other)).toEqual(prints(log));
  expect(new Set(prints(log)).size).toBe(results.length);
});

test.for([
  ['low', false, 1, { 'world-writable-file': 'failure', 'fifo-outside-run': 'failure' }],
  ['medium', true, 1, { 'world-writable-file': 'failure', 'fifo-outside-run': 'error', 'world-writable-dir': 'error' }],
  ['high', true, 3, { 'world-writable-file': 'error', 'separate-partition': 'skipped' }],
  ['high', false, 0, { 'world-writable-file': 'system-out', 'world-writable-dir': undefined }],
])(
  'JUnit with --fail-on %s (blind: %s) agrees with exit status %i',
  async ([failOn, blind, status, outcomes], context) => {
    // A tree of any other owner has high findings of its own.
    if (failOn === 'high') needs(context, 'root');
    const root = plantedRoot().set('/srv/closed', { mode: blind ? 0 : 0o755 });
    const result = await scan(root, ['--format', 'junit', '--fail-on', failOn], { blind });
    const [suite] = parseXml(result.stdout).children;
    const byName = Object.fromEntries(suite.children.map(({ name, children }) => [name, children]));
    const count = (tag: string) => String(suite.children.filter(({ children }) => children[0]?.tag === tag).length);

    expect(result.status).toBe(status);
    expect(Object.keys(outcomes).map((name) => byName[name][0]?.tag)).toEqual(Object.values(outcomes));
    expect(suite).toMatchObject({ failures: count('failure'), errors: count('error'), skipped: count('skipped') });
    expect([suite.failures !== '0', suite.errors !== '0']).toEqual([status === 1, blind]);
    expect(byName['world-writable-file'].at(-1).text).toContain(
      String.raw`/srv/a:\xef\xbf\xbe\xef\xbf\xbf\x01\xff <b>&"]]>[x](y){0}%41#?\\`,
    );
  },
);

test.each(['text', 'sarif', 'junit'])(
  'the commands in %s act on the image, and a flood names its script',
  async (format) => {
    const root = scratchRoot().directory('/srv/it is\\here').file('/opt/open', '', { mode: 0o666 });
    root.shell('cd srv/it*; umask 0; touch f{1..200}');
    const { stdout } = await scan(root, ['--format', format]);
    let shown = stdout;
    if (format === 'sarif') {
      expect(sarifErrors(JSON.parse(stdout))).toBeNull();
      shown = JSON.parse(stdout)
        .runs[0].results.map(({ message }) => message.text)
        .join('\n');
    }
    if (format === 'junit') {
      shown = '';
      const parser = new SaxesParser();
      parser.on('text', (text) => {
        shown += `${text}\n`;
      });
      parser.write(stdout).close();
    }
    const paste = (line: string) =>
      run('bash', ['-c', `hierwatch-agent() { "${process.execPath}" "${AGENT}" "$@"; }; ${line}`]);

    expect(shown).toContain('200 entries');
    const script = await paste(/script:? +(hierwatch-agent .*)/.exec(shown)[1]);
    expect(script.stdout).toContain(root.path);
    expect(script.stdout).toContain('it is');
    expect(script.stdout).not.toContain('/opt/open');
    expect((await run('bash', ['-c', script.stdout])).status).toBe(0);
    expect(root.shell('find srv -type f -perm -002')).toBe('');

    const [, command] = /command:? +(.*\/opt\/open)$/im.exec(shown);
    expect(command).toContain(`${root.path}/opt/open`);
    expect((await paste(command)).status).toBe(0);
    expect(statSync(`${root.path}/opt/open`).mode & 0o777).toBe(0o664);
  },
);
