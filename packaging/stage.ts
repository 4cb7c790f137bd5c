// Lays out a program's files as they are installed. The .deb and the .rpm hold the same ones.
import { copyFileSync, cpSync, linkSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { locate, thirdPartyLicences } from './dependencies.ts';
import { unpackLocked } from './downloads.ts';
import { checksums, filesBelow, put, runTool, template } from './files.ts';
import { manPage } from './man-page.ts';
import { type Build, REPOSITORY } from './programs.ts';
import { RUNTIME_LICENCES, unpackRuntime } from './runtime.ts';

/** Leaves out sources, documents, build tools and code for other C libraries. */
function copyModule(source: string, target: string): void {
  for (const file of filesBelow(source)) {
    if (!/\.([cm]?js|json|node)$/.test(file) || /^(node_modules\/|vendor\/|doc\/|musl_|cnoke)/.test(file)) continue;
    cpSync(join(source, file), join(target, file));
  }
}

/** `carried` are the agent packages that a server offers for download. Gives the root of the new tree. */
export async function stage(build: Build, scratch: string, carried: string[]): Promise<string> {
  const { program, architecture, version } = build;
  const { id, name } = program;
  const root = mkdtempSync(join(scratch, 'root-'));
  const app = join(REPOSITORY, 'apps', id);
  const home = join(root, 'usr/lib', name);
  const runtime = unpackRuntime(architecture, scratch, build.nodeTarball);

  for (const path of [`bin/${name}.js`, 'dist'])
    cpSync(join(app, path), join(home, path), { recursive: true, dereference: true });
  put(join(home, 'package.json'), `${JSON.stringify({ name, version, private: true, type: 'module' })}\n`);
  // Both call the C library through koffi. The server needs no SQLite library, since the runtime has one.
  const koffi = locate('koffi', app);
  const prebuiltName = `@koromix/koffi-linux-${architecture.node}`;
  const prebuilt = unpackLocked(prebuiltName, scratch);
  copyModule(koffi, join(home, 'node_modules/koffi'));
  copyModule(prebuilt, join(home, 'node_modules', prebuiltName));
  for (const file of filesBelow(runtime).filter((each) => each !== RUNTIME_LICENCES)) {
    mkdirSync(dirname(join(home, file)), { recursive: true });
    linkSync(join(runtime, file), join(home, file));
  }

  const downloads = join(home, 'dist/packages');
  rmSync(downloads, { recursive: true, force: true });
  if (carried.length > 0) {
    mkdirSync(downloads);
    for (const file of carried) copyFileSync(file, join(downloads, basename(file)));
    put(join(downloads, 'SHA256SUMS'), checksums('sha256', downloads, filesBelow(downloads)));
  }

  const environment = template('environment.sh').trim();
  put(join(root, 'usr/bin', name), template(`${id}/launcher.sh`, { ENVIRONMENT: environment }));
  put(join(root, `usr/lib/systemd/system/${name}.service`), template(`${id}/${name}.service`));
  // Leave these files as released: after any change, dpkg stops each upgrade to ask about the admin's edited copy.
  put(join(root, `etc/hierwatch/${id}.toml`), template(`${id}/${id}.toml`));
  if (id === 'agent') mkdirSync(join(root, 'etc/hierwatch/agent.toml.d'));
  put(join(root, `usr/share/man/man8/${name}.8.gz`), gzipSync(await manPage(build), { level: 9 }));
  put(join(root, 'usr/share/doc', name, 'copyright'), template('copyright', { NAME: name }));
  const licences = [
    readFileSync(join(runtime, RUNTIME_LICENCES), 'utf8'),
    thirdPartyLicences(program, [koffi, prebuilt]),
  ];
  put(join(home, 'THIRD-PARTY-LICENCES'), licences.join('\n\n\n'));

  // The modes must not depend on the checkout or on who built it.
  runTool('chmod', ['-R', 'a-xst,u=rwX,go=rX', root]);
  runTool('chmod', ['755', join(root, 'usr/bin', name), join(home, 'node'), join(home, `bin/${name}.js`)]);
  return root;
}
