// Where container runtimes keep their images and volumes: by default, by their configuration, and by their mounts.
import { type Bytes, joinPath } from '@hierwatch/contracts';
import { ifSeen, type Mount, type Tree } from '@hierwatch/linux';

export const DEFAULT_STORES: Record<string, Bytes[]> = {
  Docker: ['/var/lib/docker', '/run/docker', '/var/snap/docker/common/var-lib-docker'],
  containerd: ['/var/lib/containerd', '/run/containerd'],
  'Podman or CRI-O': ['/var/lib/containers', '/run/containers'],
  kubelet: ['/var/lib/kubelet'],
  'k3s or RKE2': ['/var/lib/rancher', '/run/k3s'],
  k0s: ['/var/lib/k0s', '/run/k0s'],
  MicroK8s: ['/var/snap/microk8s/common'],
  'Canonical Kubernetes': ['/var/snap/k8s/common', '/var/snap/kubelet/common', '/var/lib/k8s-containerd'],
  LXC: ['/var/lib/lxc', '/var/cache/lxc'],
  LXD: ['/var/lib/lxd', '/var/snap/lxd/common'],
  Incus: ['/var/lib/incus'],
  systemd: ['/var/lib/machines', '/var/lib/portables'],
  snapd: ['/snap', '/var/lib/snapd/snap'],
};

/** The runtime of each store in a user's ~/.local/share, by the store's name. */
export const ROOTLESS_STORES: ReadonlyMap<Bytes, string> = new Map([
  ['containers', 'Podman'],
  ['docker', 'Docker'],
  ['containerd', 'containerd'],
  ['lxc', 'LXC'],
]);

export interface Setting {
  runtime: string;
  /** One that ends in a slash stands for the *.conf and *.yaml files in that directory. */
  files: Bytes[];
  /** The group that took part is the path. */
  pattern: RegExp;
}

const VALUE = String.raw`(?:"(/[^"\n]*)"|'(/[^'\n]*)'|(/[^\s"']*))`;
const key = (name: string): RegExp => new RegExp(String.raw`^[ \t]*${name}[ \t]*[=:][ \t]*${VALUE}`, 'gm');
const flag = (name: string): RegExp => new RegExp(`--${name}[= ]${VALUE}`, 'g');
const unit = (name: string): Bytes[] => [
  `/etc/systemd/system/${name}.service`,
  `/etc/systemd/system/${name}.service.d/`,
];
const service = (name: string): Bytes[] => [`/etc/default/${name}`, `/etc/sysconfig/${name}`, ...unit(name)];
const rancher = (name: string): Bytes[] => [`/etc/rancher/${name}/config.yaml`, `/etc/rancher/${name}/config.yaml.d/`];
const DATA_ROOT = /"(?:data-root|graph)"\s*:\s*"(\/[^"\n]*)"/g;

export const SYSTEM_SETTINGS: Setting[] = [
  {
    runtime: 'Docker',
    files: ['/etc/docker/daemon.json', '/var/snap/docker/current/config/daemon.json'],
    pattern: DATA_ROOT,
  },
  { runtime: 'Docker', files: service('docker'), pattern: flag('(?:data-root|graph)') },
  { runtime: 'containerd', files: ['/etc/containerd/config.toml'], pattern: key('root') },
  { runtime: 'Podman', files: ['/etc/containers/storage.conf'], pattern: key('graphroot') },
  { runtime: 'CRI-O', files: ['/etc/crio/crio.conf', '/etc/crio/crio.conf.d/'], pattern: key('root') },
  { runtime: 'kubelet', files: service('kubelet'), pattern: flag('root-dir') },
  { runtime: 'k3s or RKE2', files: ['k3s', 'rke2'].flatMap(rancher), pattern: key('data-dir') },
  { runtime: 'k3s', files: ['k3s', 'k3s-agent'].flatMap(unit), pattern: flag('data-dir') },
  { runtime: 'k0s', files: ['k0scontroller', 'k0sworker'].flatMap(unit), pattern: flag('data-dir') },
  { runtime: 'LXC', files: ['/etc/lxc/lxc.conf'], pattern: key(String.raw`lxc\.lxcpath`) },
];

export function userSettings(home: Bytes): Setting[] {
  return [
    { runtime: 'Docker', files: [`${home}/.config/docker/daemon.json`], pattern: DATA_ROOT },
    { runtime: 'Podman', files: [`${home}/.config/containers/storage.conf`], pattern: key('graphroot') },
  ];
}

const MAX_CONFIG_BYTES = 256 * 1024;
const MAX_PATHS_PER_FILE = 16;
const WRITABLE_BY_ALL = 0o002;

/** The paths that a setting names, in those of its files that belong to an accepted owner. */
export function configuredPaths(tree: Tree, { files, pattern }: Setting, accepts: (uid: number) => boolean): Bytes[] {
  const expand = (file: Bytes): Bytes[] => {
    if (!file.endsWith('/')) return [file];
    const names = ifSeen(() => [...tree.list(file)]) ?? [];
    return names.filter((name) => /\.(conf|yaml)$/.test(name)).map((name) => joinPath(file.slice(0, -1), name));
  };
  const read = (file: Bytes): Bytes | undefined => {
    const stat = tree.stat(file)?.stat;
    return stat && accepts(stat.uid) && !(stat.mode & WRITABLE_BY_ALL)
      ? tree.readFile(file, MAX_CONFIG_BYTES)
      : undefined;
  };
  return files.flatMap(expand).flatMap((file) => {
    const text = (ifSeen(() => read(file)) ?? '').replace(/^\xef\xbb\xbf/, '').replace(/^[ \t]*[#;].*/gm, '');
    const matches = [...text.matchAll(pattern)].slice(0, MAX_PATHS_PER_FILE);
    return matches.map((match) => match[1] ?? match[2] ?? (match[3] as Bytes));
  });
}

const LAYER_IN_STORE =
  /^(.*)\/(?:overlay2?\/(?:[0-9a-z]{25,64}(?:-init)?\/diff|l\/[0-9A-Z]{26})|io\.containerd\.snapshotter\.v1\.\w+\/snapshots\/\d+\/fs)$/s;

/** The stores, as paths on the scanning host, that hold an overlay's layers. None unless it is a container's. */
export function storesBehind(mount: Mount): Bytes[] {
  return [...new Set(mount.layers?.flatMap((layer) => LAYER_IN_STORE.exec(layer)?.[1] ?? []))];
}
