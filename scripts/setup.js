// Installs and builds whatever is out of date. It is plain JavaScript because it runs before anything is installed.
import { execFile } from 'node:child_process';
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

/** Counts the seconds while a step runs, and shows its output only if it fails. */
async function step(title, command, args) {
  const started = Date.now();
  const seconds = () => Math.round((Date.now() - started) / 1000);
  const { isTTY } = process.stdout;
  process.stdout.write(isTTY ? `${title}…` : `${title}…\n`);
  const show = () => process.stdout.write(isTTY ? `\r${title}… ${seconds()} s` : `  ${seconds()} s\n`);
  const ticker = setInterval(show, isTTY ? 1000 : 10_000);
  const options = { env: { ...inherited, ...NO_TELEMETRY }, maxBuffer: 2 ** 28 };
  const failure = await new Promise((resolve) => {
    execFile(command, args, options, (error, stdout) => resolve(error && `${stdout}${error.message}`)).stdin?.end();
  });
  clearInterval(ticker);
  if (isTTY) console.log();
  if (!failure) return;
  console.error(failure);
  process.exit(1);
}

// Each is written last, so that an install which was cut short is done again.
const ALL_INSTALLED = 'node_modules/.hierwatch-installed';
const APPS_INSTALLED = 'node_modules/.hierwatch-apps-installed';
const isFresh = (stamp) => existsSync(stamp) && statSync(stamp).mtimeMs >= statSync('package-lock.json').mtimeMs;
// The tools for tests and linting are the top package's, and take a fifth of the time to install.
const appsOnly = process.argv.includes('--without-tests') && !existsSync(ALL_INSTALLED);
const stamp = appsOnly ? APPS_INSTALLED : ALL_INSTALLED;
if (!isFresh(stamp)) {
  const flags = ['--no-save', '--ignore-scripts', '--prefer-offline', '--include=dev', '--include=optional'];
  await step('Installing dependencies', 'npm', ['install', ...flags, ...(appsOnly ? ['--workspaces'] : [])]);
  writeFileSync(stamp, '');
}

const title = existsSync('apps/server/dist')
  ? 'Checking the build'
  : 'Building the agent, the dashboard and the server';
await step(title, 'node_modules/.bin/turbo', ['run', 'build', '--output-logs=errors-only']);
