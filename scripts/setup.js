// Installs and builds whatever is out of date. It is plain JavaScript because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

if (process.argv.includes('--if-packing')) {
  const {
    npm_package_resolved: packed,
    _PACOTE_NO_PREPARE_: fromGit,
    npm_config_global: global,
    npm_config_location: location,
    npm_config_install_links: installLinks,
  } = process.env;
  // npm would report success, and leave only a link to a clone that it has deleted.
  if (fromGit && (global === 'true' || location === 'global') && installLinks !== 'true') {
    console.error('To install Hierwatch globally from git, add --install-links to the npm command.');
    process.exit(1);
  }
  // npm runs `prepare` when it packs, as for an install from git, but also after a plain install in the checkout.
  if (!packed) process.exit(0);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Hierwatch needs Node.js 20.19 or later; this is ${process.version}.`);
  process.exit(1);
}

const NO_TELEMETRY = {
  DO_NOT_TRACK: '1',
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  CHECKPOINT_DISABLE: '1',
};

// An npm that installs this package hands down its own flags, which would send the install below somewhere else.
const OUTER_INSTALL = /^npm_config_(global|location|prefix|local_prefix|install_links|dry_run|workspaces?)$/i;
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OUTER_INSTALL.test(name)));

/** Shows a step's output only if it fails. */
function run(command, args) {
  const env = { ...inherited, ...NO_TELEMETRY };
  const { status, stdout, stderr, error } = spawnSync(command, args, { env, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status === 0) return;
  console.error(`${stdout ?? ''}${stderr ?? ''}\n"${command} ${args.join(' ')}" failed. ${error?.message ?? ''}`);
  process.exit(1);
}

// Written last, so that an install which was cut short is done again.
const INSTALLED = 'node_modules/.hierwatch-installed';
if (!existsSync(INSTALLED) || statSync(INSTALLED).mtimeMs < statSync('package-lock.json').mtimeMs) {
  console.log('Installing dependencies…');
  run('npm', ['install', '--no-save', '--ignore-scripts', '--include=dev', '--include=optional']);
  writeFileSync(INSTALLED, '');
}

console.log(existsSync('apps/server/dist') ? 'Checking the build…' : 'Building; the first time takes a minute…');
run('node_modules/.bin/turbo', ['run', 'build', '--output-logs=errors-only']);
