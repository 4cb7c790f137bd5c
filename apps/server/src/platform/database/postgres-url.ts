/** An @ may only end the user and password. Elsewhere it means that part of a password would be read as a name. */
const SHAPE = /^postgres(?:ql)?:\/\/(?:[^/?#]*@)?[^@#]*$/;

export function isPostgresUrl(url: string): boolean {
  // With a socket the host may be empty.
  if (!SHAPE.test(url) || !URL.canParse(url.replace('@/', '@localhost/'))) return false;
  try {
    decodeURIComponent(url);
    return true;
  } catch {
    return false;
  }
}

const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full'];

const PARAMETERS = [
  ...['host', 'port', 'user', 'password', 'options', 'application_name'],
  ...['sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'ssl'],
];

/** The driver ignores what it does not know, and a misspelt sslmode would then mean no TLS. */
function refuseIgnored(parameters: URLSearchParams): void {
  const unknown = [...parameters.keys()].find((name) => !PARAMETERS.includes(name) && name !== 'channel_binding');
  if (unknown !== undefined) {
    throw new Error(
      `the URL's parameter ${JSON.stringify(unknown.slice(0, 40))} would be ignored. Known are: ${PARAMETERS.join(', ')}`,
    );
  }
  if (parameters.getAll('channel_binding').some((value) => value !== 'disable')) {
    throw new Error('channel_binding is not supported. Remove it, and use sslmode=verify-full against an impostor');
  }
  if (parameters.getAll('sslmode').length > 1) throw new Error('sslmode is given twice');
}

/** The URL for the driver, which then reads `sslmode` as psql does. */
export function driverUrl(url: string): string {
  const queryStart = url.includes('?') ? url.indexOf('?') : url.length;
  const parameters = new URLSearchParams(url.slice(queryStart));
  refuseIgnored(parameters);
  const mode = parameters.get('sslmode');
  // The driver cannot fall back, and would take a misspelt mode for one that it knows.
  if (mode !== null && !SSL_MODES.includes(mode)) throw new Error(`sslmode must be one of ${SSL_MODES.join(', ')}`);
  if (parameters.get('sslrootcert') === 'system') {
    parameters.delete('sslrootcert');
    parameters.set('sslmode', 'verify-full');
  }
  parameters.set('uselibpqcompat', 'true');
  return `${url.slice(0, queryStart).replaceAll(' ', '%20')}?${parameters}`;
}
