// Where secrets are kept, and what they are called. Nothing here or in its callers reads one.
import type { Bytes } from '@hierwatch/contracts';
import { PathMatcher } from '../../../engine/path-matcher.ts';
import { once } from '../../../once.ts';

export interface SecretKind {
  /** Completes "This file holds ...". */
  holds: Bytes;
  /** What to do once it may have been read. */
  afterwards: Bytes;
  /** The groups that distributions let read it. Without this list, any service account may. */
  groups?: Bytes[];
  /** Its directory is the usual protection, so an open mode behind a closed directory is no fault. */
  reliesOnDirectory?: boolean;
}

const NEW_KEY = 'replace the key';
const NEW_CREDENTIALS = 'change the credentials in it';

export const PASSWORD_HASHES: SecretKind = {
  holds: 'password hashes',
  afterwards: 'change the passwords',
  groups: ['shadow'],
};
export const HOST_KEY: SecretKind = { holds: 'an SSH host key', afterwards: NEW_KEY, groups: ['ssh_keys'] };
export const USER_KEY: SecretKind = { holds: 'a private SSH key', afterwards: NEW_KEY };
export const MEMORY: SecretKind = {
  holds: "copies of processes' memory",
  afterwards: 'treat the keys and passwords that were in use as known',
  groups: ['disk'],
};
export const DISK_KEY: SecretKind = { holds: 'the key of an encrypted disk', afterwards: NEW_KEY, groups: [] };
const SERVICE_KEY: SecretKind = { holds: 'a private key', afterwards: NEW_KEY, reliesOnDirectory: true };
export const CREDENTIALS: SecretKind = { holds: 'credentials', afterwards: NEW_CREDENTIALS, reliesOnDirectory: true };
const HISTORY: SecretKind = {
  holds: "root's commands, often with passwords",
  afterwards: NEW_CREDENTIALS,
  reliesOnDirectory: true,
};

const SERVERS_WITH_KEYS = ['nginx', 'apache2', 'httpd', 'haproxy', 'openvpn', 'postfix', 'dovecot'];

/** A trailing star also matches backups, such as shadow- and krb5.keytab.old. */
const SYSTEM: [SecretKind, patterns: string][] = [
  [PASSWORD_HASHES, '/etc/shadow* /etc/gshadow* /etc/security/opasswd* /var/lib/extrausers/shadow*'],
  [HOST_KEY, '/etc/ssh/ssh_host_*key* /etc/dropbear/dropbear_*_host_key*'],
  [MEMORY, '/var/crash/*/vmcore /var/crash/*/dump.*'],
  [DISK_KEY, '/etc/cryptsetup-keys.d/* /crypto_keyfile.bin* /etc/luks*/*key*'],
  [
    SERVICE_KEY,
    `/etc/ssl/private/* /etc/pki/tls/private/* /etc/pki/CA/private/* /etc/letsencrypt/archive/*/privkey*
    /etc/letsencrypt/keys/* /etc/kubernetes/pki/*.key* /etc/kubernetes/pki/etcd/*.key* /etc/ipsec.d/private/*
    /etc/swanctl/private/* /etc/wireguard/*.key* /etc/wireguard/private* /etc/salt/pki/*/*.pem /etc/munge/munge.key*
    /etc/ssl/*.key /etc/bind/rndc.key /etc/rndc.key /etc/haproxy/certs/*.pem /etc/haproxy/ssl/*.pem
    ${SERVERS_WITH_KEYS.flatMap((name) => [`/etc/${name}/*.key`, `/etc/${name}/*/*.key`]).join(' ')}`,
  ],
  [
    CREDENTIALS,
    `/etc/krb5.keytab* /etc/ldap.secret* /etc/pam_ldap.secret* /etc/libnss-ldap.secret* /etc/sssd/sssd.conf*
    /etc/ipsec.secrets* /etc/ppp/chap-secrets* /etc/ppp/pap-secrets* /etc/wireguard/*.conf* /etc/mysql/debian.cnf*
    /etc/NetworkManager/system-connections/* /etc/postfix/sasl_passwd* /etc/postfix/sasl/sasl_passwd* /etc/sasldb2*
    /etc/kubernetes/admin.conf* /etc/kubernetes/super-admin.conf* /etc/rancher/k3s/k3s.yaml* /etc/rancher/rke2/rke2.yaml*
    /etc/apt/auth.conf /etc/apt/auth.conf.d/* /etc/ceph/*.keyring
    /etc/credstore/* /var/lib/systemd/credential.secret /var/lib/samba/private/secrets.tdb /var/lib/samba/private/passdb.tdb`,
  ],
];

const IN_HOME: [SecretKind, patterns: string][] = [
  [USER_KEY, '/.ssh/id_* /.ssh/identity /.ssh/*.pem /.ssh/*.key /.ssh/*_rsa /.ssh/*_ed25519 /.ssh/*_ecdsa'],
  [SERVICE_KEY, '/.gnupg/secring.gpg /.gnupg/private-keys-v1.d/*'],
  [
    CREDENTIALS,
    '/.netrc* /.pgpass* /.my.cnf* /.git-credentials* /.aws/credentials* /.kube/config* /.vault-token /.docker/config.json /.smbcredentials*',
  ],
];
const IN_ROOTS_HOME: typeof IN_HOME = [
  ...IN_HOME,
  [HISTORY, '/.bash_history* /.zsh_history* /.mysql_history* /.psql_history*'],
];

export interface SecretPlaces {
  all: PathMatcher;
  kindOf(path: Bytes): SecretKind | undefined;
}

/** Public halves, certificates and templates, which lie beside secrets under similar names. */
const NOT_SECRET = /\.pub\b|public|\.(?:crt|cer|csr|example|sample|md|sh)$|^README|dhparam|^shadow(?:socks|-maint)/i;

function placesOf(table: [SecretKind, string][]): SecretPlaces {
  const matcherOf = (patterns: string): PathMatcher => PathMatcher.of(patterns.split(/\s+/)) as PathMatcher;
  const kinds = table.map(([kind, patterns]) => ({ kind, matcher: matcherOf(patterns) }));
  return {
    all: matcherOf(table.map(([, patterns]) => patterns).join(' ')),
    kindOf: (path) =>
      NOT_SECRET.test(path.slice(path.lastIndexOf('/') + 1))
        ? undefined
        : kinds.find(({ matcher }) => matcher.follow(path)?.matched)?.kind,
  };
}

export const systemSecrets = once(() => placesOf(SYSTEM));
export const secretsInHome = once(() => placesOf(IN_HOME));
export const secretsInRootsHome = once(() => placesOf(IN_ROOTS_HOME));

/** What people and tools add to the name of a copy: .bak, .orig, ~, -, a date, a compressor's ending. */
const COPY = String.raw`(?:[-~+]|(?<=bak|old|\d)[-._]\d+|[-._](?:bak|backup|bk|bkp|old|orig|org|save|saved|copy|new|tmp|prev|rpm\w+|dpkg-\w+|pac\w+|edit|txt|sw[op]|gz|xz|bz2|zst|\d{4}[\d:T]*))*`;
const BY_NAME: [SecretKind, RegExp][] = [
  [PASSWORD_HASHES, new RegExp(`^\\.?(?:g?shadow|opasswd)${COPY}$`)],
  [HOST_KEY, new RegExp(`^ssh_host_(?:rsa|dsa|ecdsa|ed25519)_key${COPY}$`)],
  [USER_KEY, new RegExp(`^id_(?:rsa|dsa|ecdsa|ed25519)(?:_sk)?${COPY}$`)],
  [MEMORY, /^(?:swapfile\d*|swap\.img)$/],
];
const FIRST_BYTES = new Set(Array.from('.gios', (letter) => letter.charCodeAt(0)));

export function mayNameSecret(firstByte: number): boolean {
  return FIRST_BYTES.has(firstByte);
}

/** The kind of secret that a file of this name is, wherever it lies. */
export function kindNamed(name: Bytes): SecretKind | undefined {
  return /^(?:\.?g?sh|ssh_|id_|opa|swa)/.test(name)
    ? BY_NAME.find(([, pattern]) => pattern.test(name))?.[0]
    : undefined;
}
