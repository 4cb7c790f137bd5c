import { scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { daysFromNow, findingsOf, pathsFoundBy } from '../../../testing/index.ts';
import { staleVarTmp } from '../stale-var-tmp.ts';
import { tmpNotCleaned } from '../tmp-not-cleaned.ts';
import { shellCommands } from './shell-commands.ts';

const BOTH = ['/tmp', '/var/tmp'];
const EXECUTABLE = { mode: 0o755 };
const rootWithout = () => scratchRoot().file('/usr/bin/systemd-tmpfiles').directory('/tmp').file('/var/tmp/old');
const rootWith = (file, text, attributes = EXECUTABLE) =>
  rootWithout().file('/usr/sbin/tmpwatch').file('/usr/sbin/tmpreaper').file(file, text, attributes);
const staleAfter = (days, root) => pathsFoundBy(staleVarTmp, root, { asOf: daysFromNow(days) });

test.each([
  [
    '/etc/cron.daily/clean',
    'opts=-umc\n/usr/sbin/tmpwatch "$opts" -x /var/tmp/a \\\n  -X \'/var/tmp/b*\' 5d /var/tmp',
    7,
  ],
  ['/etc/cron.daily/clean', 'for d in /srv/a /var/tmp; do\n  if [ -d "$d" ]; then tmpwatch 240 "$d"; fi\ndone', 12],
  ['/etc/cron.weekly/clean', 'nice -n 10 tmpreaper --protect "/var/tmp/a*" 5d /var/tmp/.', 13],
  ['/etc/cron.d/clean', '0 3 * * * root test -x /usr/sbin/tmpwatch && tmpwatch -m 90d /var/tmp/ >/tmp 2>&1', 92],
  ['/etc/crontab', '@daily root /usr/sbin/tmpreaper 48h /var/tmp', 4],
  ['/var/spool/cron/root', '0 3 1 * * tmpwatch 10d /var/{tmp,other}', 42],
])('%s with %j cleans /var/tmp, where an entry is stale after %d days', async (file, text, days) => {
  const root = rootWith(file, text);
  expect(await pathsFoundBy(tmpNotCleaned, root)).toEqual(['/tmp']);
  expect(await staleAfter(days - 0.1, root)).toEqual([]);
  expect(await findingsOf(staleVarTmp, root, { asOf: daysFromNow(days + 0.1) })).toMatchObject([{ source: { file } }]);
});

test.each([
  ['/etc/cron.daily/clean', '# tmpwatch 5d /var/tmp', EXECUTABLE],
  ['/etc/cron.daily/clean', 'echo tmpwatch 5d /var/tmp', EXECUTABLE],
  ['/etc/cron.daily/clean', 'tmpwatch --test 5d /var/tmp', EXECUTABLE],
  ['/etc/cron.daily/clean', 'tmpwatch -x /var/tmp 5d /var/tmp/sub', EXECUTABLE],
  ['/etc/cron.daily/clean', '/opt/gone/tmpwatch 5d /var/tmp', EXECUTABLE],
  ['/etc/cron.daily/clean', 'tmpwatch 5d /var/tmp', { mode: 0o644 }],
  ['/etc/cron.daily/clean.rpmsave', 'tmpwatch 5d /var/tmp', EXECUTABLE],
  ['/etc/cron.d/clean', '0 3 * * * alice tmpwatch 5d /var/tmp', EXECUTABLE],
  ['/var/spool/cron/alice', '0 3 * * * tmpwatch 5d /var/tmp', EXECUTABLE],
])('%s with %j and %j cleans neither directory', async (file, text, attributes) => {
  expect(await pathsFoundBy(tmpNotCleaned, rootWith(file, text, attributes))).toEqual(BOTH);
});

test('what the job excludes is not stale, and neither is the directory that holds it', async () => {
  const root = rootWith('/etc/cron.daily/clean', "tmpwatch -x /var/tmp/a/keep -X '/var/tmp/b*' 5d /var/tmp");
  expect(await staleAfter(8, root.file('/var/tmp/a/keep/file').file('/var/tmp/b1'))).toEqual(['/var/tmp/old']);
});

test('the shorter of a line and a cron job counts', async () => {
  const root = rootWith('/etc/cron.daily/clean', 'tmpwatch 20d /var/tmp');
  expect(await staleAfter(13, root.file('/etc/tmpfiles.d/a.conf', 'q /var/tmp - - - 10d'))).toHaveLength(1);
  expect(await staleAfter(23, root.file('/etc/tmpfiles.d/a.conf', 'q /var/tmp - - - 90d'))).toHaveLength(1);
});

test("a script that reads Debian's tmpreaper.conf cleans only once its guards are lifted", async () => {
  const script = `TMPREAPER_TIME=1d
    . /etc/tmpreaper.conf
    [ "$SHOWWARNING" = true ] && exit
    [ "$RUNFROMCRON" = true ] || exit
    TMPREAPER_DIRS=\${TMPREAPER_DIRS:-'/tmp/.'}
    nice tmpreaper $TMPREAPER_TIME $TMPREAPER_DIRS`;
  const root = rootWith('/etc/cron.daily/tmpreaper', script).file('/var/tmp/keep');
  const configured = (text) => root.file('/etc/tmpreaper.conf', text);
  const [{ message }] = await findingsOf(tmpNotCleaned, configured('SHOWWARNING=true\nRUNFROMCRON=true'));
  expect(message).toContain('still has SHOWWARNING=true');
  expect(await pathsFoundBy(tmpNotCleaned, configured(''))).toEqual(BOTH);
  expect(await pathsFoundBy(tmpNotCleaned, configured('#SHOWWARNING=true\nRUNFROMCRON=true'))).toEqual(['/var/tmp']);

  configured("RUNFROMCRON=true\nTMPREAPER_DIRS='/tmp/. /var/tmp/.'\nTMPREAPER_PROTECT_EXTRA='/var/tmp/k*'");
  expect(await pathsFoundBy(tmpNotCleaned, root)).toEqual([]);
  expect(await staleAfter(8.9, root)).toEqual([]);
  expect(await staleAfter(9.1, root)).toEqual(['/var/tmp/old']);
  expect(await staleAfter(9.1, root.file('/etc/default/rcS', 'TMPTIME=14'))).toEqual([]);
});

test('any quoted words are read back as they were, on the right line', () => {
  const word = fc.string({ minLength: 1, unit: fc.constantFrom(...'a $#;|&"\'\\`()=\n') });
  fc.assert(
    fc.property(fc.array(word, { minLength: 1 }), (words) => {
      const quoted = words.map((each) => `'${each.replaceAll("'", "'\\''")}'`);
      expect(shellCommands(`# note\n${quoted.join(' \\\n ')}`)).toEqual([{ words, line: 2 }]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
