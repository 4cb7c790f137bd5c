// Copies the built server and its native dependencies, at the lock file's versions, into the folder given.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const repository = resolve(fileURLToPath(new URL('../..', import.meta.url)));
const server = join(repository, 'apps/server');
const target = process.argv[2];
if (!target) {
  console.error('Usage: node packaging/docker/gather.js FOLDER');
  process.exit(2);
}

function findPackage(name, from) {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return folder;
  return from === repository ? undefined : findPackage(name, dirname(from));
}

function copyDependencies(owner) {
  const { dependencies = {}, optionalDependencies = {} } = JSON.parse(readFileSync(join(owner, 'package.json')));
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    const folder = findPackage(name, owner);
    // Binaries for other platforms are optional, and not installed.
    if (!folder && name in optionalDependencies) continue;
    if (!folder) throw new Error(`${name} is not installed. Run "npm run build".`);
    cpSync(folder, join(target, relative(folder.startsWith(server) ? server : repository, folder)), {
      recursive: true,
    });
    copyDependencies(folder);
  }
}

for (const path of ['package.json', 'bin/hierwatch-server.js', 'dist']) {
  cpSync(join(server, path), join(target, path), { recursive: true });
}
cpSync(join(repository, 'packaging/docker/health-check.js'), join(target, 'health-check.js'));
copyDependencies(server);
