import { scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scanRoot } from '../../../testing/index.ts';

const linesHolding = (secret) =>
  [
    `f /srv/missing 0600 - - - ${secret}`,
    `f /srv/missing 0600 - - - other ${secret}`,
    `f+ /srv/present 0600 - - - ${secret}`,
    `f~ /srv/encoded - - - - ${btoa(secret)}`,
    `f~ /srv/encoded 0600 - - - ${btoa(secret)}`,
    `F /var/run/legacy - - - - ${secret}`,
    `w /sys/knob - - - - ${secret} # was ${secret}`,
    `w+ /sys/knob - - - - ${secret}`,
    `f /home/app/one/two - - - - ${secret}`,
    `f /srv/bad-mode 999 - - - ${secret}`,
    `f /srv/bad-user - nobody-here - - ${secret}`,
    `w /srv/bad-escape - - - - ${secret}\\q`,
    `f /srv/bad-specifier - - - - %y${secret}`,
    `f~ /srv/bad-base64 - - - - !${secret}`,
    `f /srv/slipped 0600 - - ${secret}`,
    `F relative - - - - ${secret}`,
  ].join('\n');

test('no report holds the content of a line, or anything that depends on it', async () => {
  const root = scratchRoot()
    .file('/etc/passwd', `root:x:0:0::/root:/bin/sh\napp:x:1000:1000::/home/app:/bin/sh\n`)
    .file('/srv/present')
    .directory('/home/app', process.getuid() === 0 ? { uid: 1000 } : {});
  const scanWith = (secret) => {
    root.file('/etc/tmpfiles.d/a.conf', linesHolding(secret));
    return scanRoot(root.file('/home/app/.config/user-tmpfiles.d/a.conf', linesHolding(secret)));
  };
  const { findings } = await scanWith('Zq-baseline');
  const rules = ['conflict', 'hazard', 'invalid', 'legacy', 'missing'].map((name) => `tmpfiles-${name}`);
  expect(findings.map(({ rule }) => rule)).toEqual(expect.arrayContaining(rules));

  await fc.assert(
    fc.asyncProperty(fc.stringMatching(/^Zq[A-Za-z0-9+/=:_-]{8,24}$/), async (secret) => {
      const report = await scanWith(secret);
      for (const form of [secret, btoa(secret)]) expect(JSON.stringify(report)).not.toContain(form);
      // Equal findings rule out a hash too.
      expect(report.findings).toEqual(findings);
    }),
    { seed: 3, numRuns: 10, endOnFailure: true },
  );
});
