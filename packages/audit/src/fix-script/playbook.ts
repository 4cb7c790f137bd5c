// An Ansible playbook that runs the fix script's steps. Ansible's file module follows names, so it could be redirected
// by a swapped link; and one task for all of a host's steps takes seconds, where one for each would take an hour.
import { escapeBytes, type Finding, toBytes } from '@hierwatch/contracts';
import { IDENTITY_CHECK } from './bash/identity.ts';
import { type FixPlan, MANUAL_HEADING, planFixes, stepFunctions } from './plan.ts';
import { comment, pathWord } from './quoting.ts';

export interface PlaybookHost {
  /** What the inventory may call it. One that is no plain name is passed over. */
  names: string[];
  /** The directory that was audited. */
  root: string;
  scannedAt: string;
  machineIdHash: string | undefined;
  /** The server's. */
  hostId?: string;
  findings: Finding[];
}

type Planned = PlaybookHost & FixPlan;

export function isInventoryName(name: string): boolean {
  return /^\w[\w.-]{0,252}$/.test(name);
}

const HEADER = `# Fixes for what Hierwatch found. Read each host's steps, and delete any that you do not want. Then:
#
#   ansible-playbook -i INVENTORY FILE [--check] [-e hierwatch_delete=true]
#
# Give "-i localhost, -c local" for a playbook that hierwatch-agent printed on this machine.
#
# A step takes access away, creates a missing directory, or deletes one name. It acts only if the path is still what
# the scan found and no symlink leads to it. Nothing is deleted without hierwatch_delete, or while it is in use.
# A step for a whole tree judges each entry as it is by then. Steps need root: for another user's image, add -b.
# A second run changes nothing. A host fails if one of its steps was skipped or failed.`;

// "hosts: all" with a lookup by name, because a name in "hosts" would be a pattern, and could be that of a group.
const TASKS = `  tasks:
    - name: List the hosts that this run does not reach
      ansible.builtin.debug:
        msg: "Not in the inventory, or outside --limit: {{ hierwatch_expected | difference(ansible_play_hosts_all) | join(', ') }}"
      when: hierwatch_expected | difference(ansible_play_hosts_all) | length > 0
      run_once: true

    - name: Carry out the steps
      ansible.builtin.command:
        cmd: "bash -s --{{ ' --dry-run' if ansible_check_mode else '' }}{{ ' --delete' if hierwatch_delete | default(false) | bool else '' }}"
        stdin: "{{ hierwatch_steps[inventory_hostname] }}{{ hierwatch_functions }}"
      when: inventory_hostname in hierwatch_steps
      check_mode: false
      register: hierwatch_result
      failed_when: hierwatch_result.rc | default(2) not in [0, 1]
      changed_when: hierwatch_result.stdout | default('') is search('(?m)^(changed|deleted|created|planned) ')

    - name: Show what each step did
      ansible.builtin.debug:
        var: hierwatch_result.stdout_lines
      when: hierwatch_result.stdout_lines is defined

    - name: Fail if a step was not carried out
      ansible.builtin.fail:
        msg: "{{ hierwatch_result.stdout_lines | select('match', '(skipped|failed) ') | list + hierwatch_result.stderr_lines }}"
      when: hierwatch_result.rc | default(0) != 0`;

/** `!unsafe` keeps Ansible from reading the text as a template. */
function literalBlock(key: string, text: string, depth: number): string {
  const indent = ' '.repeat(depth);
  const lines = text
    .trim()
    .split('\n')
    .map((line) => line && `${indent}  ${line}`);
  return [`${indent}${key}: !unsafe |`, ...lines].join('\n');
}

function stepsOf({ root, scannedAt, machineIdHash = '', hostId = '', steps }: Planned): string {
  const word = (text: string): string => pathWord(escapeBytes(toBytes(text)));
  const check = `  require_machine ${word(machineIdHash)} ${word(hostId)}`;
  return [comment(`Scanned at ${scannedAt}.`), `root=${pathWord(root)}`, 'steps() {', check, '', ...steps, '}'].join(
    '\n',
  );
}

function manualLines(hosts: Planned[]): string[] {
  const lines = hosts.flatMap(({ names, manual }) =>
    manual.length > 0 ? ['#', comment(`== ${names[0]}`), ...manual] : [],
  );
  return lines.length > 0 ? ['', MANUAL_HEADING, ...lines] : [];
}

/** `remarks` go at the top. With `warnsOfAbsent`, a run names the hosts that it does not reach. */
export function buildPlaybook(
  subjects: PlaybookHost[],
  { remarks = [] as string[], warnsOfAbsent = false } = {},
): string {
  const hosts = subjects.map((host) => ({ ...host, ...planFixes(host.findings) }));
  const entries = hosts.flatMap((host) =>
    host.steps.length > 0 ? host.names.filter(isInventoryName).map((name) => ({ name: `"${name}"`, host })) : [],
  );
  const functions = `${stepFunctions(hosts.some(({ hasTrees }) => hasTrees))}${IDENTITY_CHECK}\nsteps </dev/null\nexit "$status"`;
  return [
    HEADER,
    ...(remarks.length > 0 ? ['#', ...remarks.map(comment)] : []),
    '---',
    '- name: Mend what Hierwatch found',
    '  hosts: all',
    '  gather_facts: false',
    // An image may belong to the user who scanned it.
    ...(entries.some(({ host }) => host.root === '/') ? ['  become: true'] : []),
    '  vars:',
    // On the controller itself, the Python that runs Ansible is the one that is sure to work.
    ...(entries.every(({ name }) => name === '"localhost"')
      ? ['    ansible_python_interpreter: "{{ ansible_playbook_python }}"']
      : []),
    `    hierwatch_steps:${entries.length > 0 ? '' : ' {}'}`,
    ...entries.map(({ name, host }) => literalBlock(name, stepsOf(host), 6)),
    `    hierwatch_expected: [${warnsOfAbsent ? entries.map(({ name }) => name).join(', ') : ''}]`,
    literalBlock('hierwatch_functions', `set -u${functions}`, 4),
    TASKS,
    ...manualLines(hosts),
    '',
  ].join('\n');
}
