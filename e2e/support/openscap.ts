// OpenSCAP's verdict on each control of a benchmark, for a scratch root.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '@hierwatch/linux/testing';
import { REPOSITORY, run } from './processes.ts';

const CACHE = join(REPOSITORY, 'node_modules/.cache/hierwatch');
const CONTENT = join(CACHE, 'openscap-content');
const RULE = 'xccdf_org.ssgproject.content_rule_';

export const BENCHMARKS = {
  debian: { name: 'cis-l2', os: ['debian', '12'], product: 'debian12', profile: 'cis_level2_server' },
  ubuntu: { name: 'cis-l2', os: ['ubuntu', '24.04'], product: 'ubuntu2404', profile: 'cis_level2_server' },
  rhel: { name: 'cis-l2', os: ['rhel', '9.4'], product: 'rhel9', profile: 'cis' },
  stig: { name: 'stig', os: ['rhel', '9.4'], product: 'rhel9', profile: 'stig' },
};

/** The rules that a profile selects, by the control that each refers to. */
function rulesByControl(file: string, profile: string) {
  const xml = readFileSync(file, 'utf8');
  const [selection] = new RegExp(`<xccdf-1.2:Profile id="[^"]+_profile_${profile}".*?</xccdf-1.2:Profile>`, 's').exec(
    xml,
  );
  const reference = profile === 'stig' ? />(RHEL-09-\d+)</g : /cisecurity\.org\/benchmark[^>]*>([\d.]+)</g;
  const controls = new Map<string, string[]>();
  for (const [body, id] of xml.matchAll(/<xccdf-1.2:Rule [^>]*id="([^"]+)".*?<\/xccdf-1.2:Rule>/gs)) {
    // A rule without OVAL is a shell script, which would search this machine and not the root.
    if (!selection.includes(`idref="${id}" selected="true"`) || !body.includes('oval-definitions')) continue;
    // Debian's content files this one under the control for /etc/crontab.
    const references = id.endsWith('_cron_allow_exists') ? [[id, '2.4.1.8']] : body.matchAll(reference);
    for (const [, control] of references)
      controls.set(control, [...(controls.get(control) ?? []), id.slice(RULE.length)]);
  }
  return controls;
}

const ruleMaps = new Map();

function contentOf(kind: string) {
  const { product, profile } = BENCHMARKS[kind];
  const file = join(CONTENT, `ssg-${product}-ds.xml`);
  if (!ruleMaps.has(kind)) ruleMaps.set(kind, rulesByControl(file, profile));
  return { file, profile, controls: ruleMaps.get(kind) };
}

async function evaluate(kind: string, root, ids: string[]) {
  if (ids.length === 0) return {};
  const { file, profile, controls } = contentOf(kind);
  const chosen = [...new Set(ids.flatMap((id) => controls.get(id)))].flatMap((rule) => ['--rule', RULE + rule]);
  const args = ['xccdf', 'eval', '--skip-validation', '--progress', '--profile', profile, ...chosen, file];
  const { stdout, stderr } = await run('oscap', args, { env: { OSCAP_PROBE_ROOT: root.path } });
  const results = new Map(Array.from(stdout.matchAll(/_rule_(\S+):(\w+)$/gm), ([, rule, result]) => [rule, result]));
  if (results.size === 0) throw new Error(`OpenSCAP judged nothing: ${stderr}`);
  const verdictOf = (id) =>
    controls
      .get(id)
      .map((rule) => String(results.get(rule)))
      .find((result) => result !== 'pass') ?? 'pass';
  return Object.fromEntries(ids.map((id) => [id, verdictOf(id)]));
}

/** Gives a function from a root and controls to their verdicts. It fetches the content on first use. */
export function openScap(context, kind: string) {
  needs(context, 'root', 'oscap', 'apt-get', 'flock');
  mkdirSync(CACHE, { recursive: true });
  execFileSync('flock', [`${CONTENT}.lock`, join(REPOSITORY, 'scripts/fetch-openscap-content.sh'), CONTENT]);
  // Debian's content has only half of 7.1.11, and Ubuntu's has no OVAL for either of these. RHEL's checks fit any root.
  const lent = { debian: ['7.1.11'], ubuntu: ['7.1.11', '7.1.12'] }[kind] ?? [];
  return async (root, ids: string[]) => ({
    ...(await evaluate(
      kind,
      root,
      ids.filter((id) => !lent.includes(id)),
    )),
    ...(await evaluate(
      'rhel',
      root,
      ids.filter((id) => lent.includes(id)),
    )),
  });
}
