import { AGENT_PACKAGES_ROUTE, type AgentPackage } from '@hierwatch/contracts';
import { needsAllowHttp } from '../../platform/http/urls.ts';

/** What `npm run package -- --sign` writes, on some web server. */
export interface PackageRepository {
  url: string;
  /** The public key that signs it, in ASCII armour. */
  key: string;
}

export interface Installation {
  /** The server's origin, as hosts reach it. */
  url: string;
  token: string;
  /** Newest first. */
  packages: AgentPackage[];
  /** Used instead of `packages`. */
  repository?: PackageRepository | undefined;
  /** PEM. */
  caCertificate?: string | undefined;
  configDirectory?: string;
}

const ENROLMENT_WAIT_SECONDS = 60;
const IDENTITY_FILE = '/var/lib/hierwatch-agent/identity.json';

/** POSIX quoting, since dash has no $'…'. */
function quote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** printf is built into the shell, so what it prints never shows in the process list. */
function print(lines: string[]): string {
  return `printf '%s\\n' ${lines.map(quote).join(' ')}`;
}

function fail(message: string): string {
  return `{ echo "hierwatch: ${message}" >&2; exit 1; }`;
}

/** Sets k to the kind of machine, f to its package and s to that file's checksum. */
function choosePackage(packages: AgentPackage[]): string[] {
  const branches = new Map<string, string>();
  for (const { format, architecture, name, sha256 } of packages) {
    const kind = `${format}-${architecture}`;
    if (!branches.has(kind)) branches.set(kind, `${kind}) f=${quote(name)} s=${sha256};;`);
  }
  return [
    // Either tool can be installed on the other's systems, but only there does dpkg own itself.
    'if dpkg -s dpkg >/dev/null 2>&1; then k=deb-$(dpkg --print-architecture); else k=rpm-$(uname -m); fi',
    `case $k in ${[...branches.values()].join(' ')} *) ${fail('the server has no package for $k. See packages-dir in its settings')};; esac`,
  ];
}

function download({ url, caCertificate }: Installation): string[] {
  const source = `${quote(`${url}${AGENT_PACKAGES_ROUTE}/`)}"$f"`;
  const trust = caCertificate ? ' --cacert "$d/ca"' : '';
  return [
    `printf 'Authorization: Bearer %s\\n' "$t" | curl -fsSg -H @-${trust} -o "$d/$f" ${source}`,
    `{ printf '%s  %s\\n' "$s" "$d/$f" | sha256sum -c --status || ${fail('$f has the wrong checksum')}; }`,
    // The checksum vouches for it. Newer releases of rpm would refuse a package whose key they lack.
    'case $k in deb-*) dpkg --force-confold -i "$d/$f";; *) rpm -U --replacepkgs --nosignature "$d/$f";; esac',
  ];
}

const RPM_KEY_FILE = '/etc/pki/rpm-gpg/RPM-GPG-KEY-hierwatch';

export function yumRepositoryLines(url: string, keyFile = RPM_KEY_FILE): string[] {
  return [
    '[hierwatch]',
    'name=Hierwatch',
    `baseurl=${url}/yum`,
    'gpgcheck=1',
    'repo_gpgcheck=1',
    `gpgkey=file://${keyFile}`,
  ];
}

/** The repository stays, so that the host's usual updates upgrade the agent. */
function installFromRepository({ url, key }: PackageRepository): string[] {
  const [aptKey, aptList] = ['/etc/apt/keyrings/hierwatch.asc', '/etc/apt/sources.list.d/hierwatch.list'];
  const yumFile = '/etc/yum.repos.d/hierwatch.repo';
  // A source that does not work would break the host's other updates.
  const undo = (file: string): string => `{ s=$?; command -v hierwatch-agent >/dev/null || rm -f ${file}; exit $s; }`;
  const apt = [
    'mkdir -p /etc/apt/keyrings',
    `cat "$d/key" >${aptKey}`,
    `${print([`deb [signed-by=${aptKey}] ${url}/apt ./`])} >${aptList}`,
    // Only this source, so that another one that is out of reach stops nothing.
    `apt-get update -qq -o Dir::Etc::SourceList=${aptList} -o Dir::Etc::SourceParts=- -o APT::Get::List-Cleanup=0`,
    'DEBIAN_FRONTEND=noninteractive apt-get install -qq -o Dpkg::Options::=--force-confold hierwatch-agent </dev/null',
  ];
  const dnf = [
    'mkdir -p /etc/pki/rpm-gpg',
    `cat "$d/key" >${RPM_KEY_FILE}`,
    `${print(yumRepositoryLines(url))} >${yumFile}`,
    'dnf install -y hierwatch-agent </dev/null',
  ];
  return [
    `${print(key.split('\n'))} >"$d/key"`,
    `if dpkg -s dpkg >/dev/null 2>&1; then ${apt.join(' && ')} || ${undo(aptList)}; else ${dnf.join(' && ')} || ${undo(yumFile)}; fi`,
  ];
}

function enrol({ url, caCertificate, configDirectory = '/etc/hierwatch' }: Installation): string[] {
  const caFile = `${configDirectory}/server-ca.pem`;
  const settings = [
    `server = ${JSON.stringify(url)}`,
    'accept-policy = true',
    ...(caCertificate ? [`ca-file = ${JSON.stringify(caFile)}`] : []),
    ...(needsAllowHttp(url) ? ['allow-http = true'] : []),
  ];
  const dropIns = quote(`${configDirectory}/agent.toml.d`);
  const tokenFile = quote(`${configDirectory}/enrol-token`);
  // A host that has a key will never use the token, so it must not stay.
  const unenrolled = `{ hierwatch-agent status >&2; if [ -e ${IDENTITY_FILE} ]; then rm -f ${tokenFile}; fi; ${fail('installed, but the token was not used')}; }`;
  return [
    `mkdir -p ${dropIns}`,
    ...(caCertificate ? [`cat "$d/ca" >${quote(caFile)}`] : []),
    `${print(settings)} >${dropIns}/50-server.toml`,
    `rm -f ${tokenFile}`,
    `(umask 077 && printf '%s\\n' "$t" >${tokenFile})`,
    'systemctl enable --quiet hierwatch-agent',
    'systemctl restart hierwatch-agent',
    // The agent deletes the token once it has enrolled.
    'n=0',
    `while [ -e ${tokenFile} ]; do [ $n -lt ${ENROLMENT_WAIT_SECONDS} ] || ${unenrolled}; n=$((n+1)); sleep 1; done`,
    "echo 'hierwatch: this host is enrolled'",
  ];
}

/** One line of POSIX shell. A subshell keeps it from ending the user's shell; && stops it even where -e is ignored. */
export function installCommand(installation: Installation): string {
  const { token, caCertificate, repository, packages } = installation;
  const steps = [
    `{ [ "$(id -u)" = 0 ] || ${fail('run this as root')}; }`,
    'umask 022',
    'd=$(mktemp -d)',
    `trap 'rm -rf "$d"' EXIT`,
    "trap 'exit 1' HUP INT TERM",
    `t=${quote(token)}`,
    ...(caCertificate ? [`${print(caCertificate.trim().split('\n'))} >"$d/ca"`] : []),
    ...(repository ? installFromRepository(repository) : [...choosePackage(packages), ...download(installation)]),
    ...enrol(installation),
  ];
  return `(${steps.join(' && ')})`;
}

/** For a host that has the agent already. The token goes in a variable, which the process list does not show. */
export function enrolCommand({ url, token, caCertificate, configDirectory = '/etc/hierwatch' }: Installation): string {
  const caFile = quote(`${configDirectory}/server-ca.pem`);
  const flags = [
    `--server ${quote(url)}`,
    '--accept-policy',
    ...(caCertificate ? [`--ca-file ${caFile}`] : []),
    ...(needsAllowHttp(url) ? ['--allow-http'] : []),
  ];
  return [
    ...(caCertificate
      ? [`mkdir -p ${quote(configDirectory)}`, `${print(caCertificate.trim().split('\n'))} >${caFile}`]
      : []),
    `HIERWATCH_TOKEN=${quote(token)} hierwatch-agent enrol ${flags.join(' ')}`,
    'hierwatch-agent report',
  ].join(' && ');
}
