// docs/rules.md, written from the catalogue. `npm run docs` writes it, and a test checks that it is current.
import { writeFileSync } from 'node:fs';
import { BUILT_IN_EXEMPTIONS, catalogue } from '@hierwatch/audit/catalogue';
import { PROFILES, type RuleInfo } from '@hierwatch/contracts';

export const RULE_DOCS_FILE: URL = new URL('../docs/rules.md', import.meta.url);

const INTRODUCTION = `# Rules

<!-- Written by \`npm run docs\` from packages/audit/src/rules. Change those files, not this one. -->

\`--profile\` chooses the set of rules. \`default\` accepts what either the FHS or systemd's file-hierarchy(7) allows.
\`fhs\` and \`systemd\` are each strict to one of them. \`hardened\` is \`default\` with more asked of mounts.

Related controls show where a rule bears on a benchmark; they are no claim of certification. Built-in exemptions match
by path and by kind of node, and stay visible in each scan as \`exempted\`. In their paths, \`*\` is part of one name and
\`**\` any number of names. Rules about live state are not applicable under \`--root\`.
`;

function prose(text: string): string {
  return text.replace(/[<*|]/g, '\\$&');
}

function overviewRow({ id, severity, profiles, title }: RuleInfo): string {
  const inProfiles = profiles.length === PROFILES.length ? 'all' : profiles.join(', ');
  return `| [${id}](#${id}) | ${severity} | ${inProfiles} | ${prose(title)} |`;
}

function exemptionRows(id: string): string[] {
  const rows = BUILT_IN_EXEMPTIONS.filter(({ rule }) => rule === id).map(
    ({ paths, type, devices = [], profiles, reason }) =>
      `| ${paths.map((path) => `\`${path}\``).join(', ')} | ${[type, ...devices].join(' ')} | ${prose(reason)}${profiles ? ` Only in ${profiles.join(' and ')}.` : ''} |`,
  );
  return rows.length === 0 ? [] : ['', '| Exempted | Kind | Reason |', '|---|---|---|', ...rows];
}

function section({ id, description, rationale, fix, references, controls }: RuleInfo): string[] {
  const related = controls.map((control) => `${control.benchmark} ${control.version}, ${control.id}`);
  const facts = {
    Fails: description,
    Why: rationale,
    Fix: fix,
    References: references.join('; '),
    'Related controls': related.join('; '),
  };
  return [
    '',
    `## ${id}`,
    '',
    ...Object.entries(facts).flatMap(([label, text]) => (text ? [`- **${label}:** ${prose(text)}`] : [])),
    ...exemptionRows(id),
  ];
}

export function renderRuleDocs(): string {
  const overview = ['| Rule | Severity | Profiles | Finds |', '|---|---|---|---|', ...catalogue.map(overviewRow)];
  return [INTRODUCTION, ...overview, ...catalogue.flatMap(section), ''].join('\n');
}

if (process.argv[1] === import.meta.filename) writeFileSync(RULE_DOCS_FILE, renderRuleDocs());
