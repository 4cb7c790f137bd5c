import { type Bytes, parentPath } from '@hierwatch/contracts';

/** `pseudo` is a kernel interface such as /proc. A call on `remote`, `fuse` or `autofs` may hang or mount something. */
export type MountKind = 'local' | 'pseudo' | 'remote' | 'fuse' | 'autofs';

export interface Mount {
  id: number;
  parentId: number;
  /** "major:minor" of the superblock. */
  filesystem: string;
  /** The directory of the filesystem that is mounted: / unless it is a bind mount or a subvolume. */
  root: Bytes;
  path: Bytes;
  /** Such as nosuid and noexec. */
  options: string[];
  /** Those of the filesystem itself, such as usrquota. */
  filesystemOptions: string[];
  type: Bytes;
  kind: MountKind;
  /** For an overlay, its upper and lower directories, as whoever mounted it named them. */
  layers?: Bytes[];
  /** For btrfs, whether it shows a whole subvolume. */
  subvolume?: boolean;
}

const PSEUDO_TYPES = new Set(
  `anon_inodefs apparmorfs bdev binder binfmt_misc bpf cgroup cgroup2 configfs cpuset debugfs devpts dlmfs efivarfs
   functionfs fuse.lxcfs fusectl hugetlbfs mqueue nfsd nsfs ocfs2_dlmfs openpromfs pidfs pipefs proc pstore resctrl
   rpc_pipefs securityfs selinuxfs smackfs sockfs sysfs tracefs xenfs`.split(/\s+/),
);

const REMOTE_TYPES = new Set(
  `9p acfs afs beegfs ceph cifs coda cvfs davfs gfs gfs2 glusterfs gpfs lustre mvfs ncp ncpfs nfs nfs4 ocfs2 orangefs
   panfs prl_fs pvfs2 smb3 smbfs vboxsf virtiofs vmhgfs wekafs`.split(/\s+/),
);

export function classifyFilesystem(type: Bytes): MountKind {
  if (type === 'autofs') return 'autofs';
  if (PSEUDO_TYPES.has(type)) return 'pseudo';
  if (REMOTE_TYPES.has(type)) return 'remote';
  return /^fuse(blk)?(\.|$)/.test(type) ? 'fuse' : 'local';
}

function unescapeField(field: Bytes): Bytes {
  return field.replace(/\\([0-3][0-7]{2})/g, (_match, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
}

/** What the filesystem's own options tell. A comma in a value is escaped, so they are split before they are decoded. */
function particulars(type: Bytes, root: Bytes, rawOptions: Bytes): Pick<Mount, 'layers' | 'subvolume'> {
  const options = rawOptions.split(',').map(unescapeField);
  if (type === 'btrfs') return { subvolume: options.includes(`subvol=${root}`) };
  if (type !== 'overlay') return {};
  const lists = options.flatMap((option) => /^(?:upperdir|lowerdir\+?)=(.*)/s.exec(option)?.[1] ?? []);
  return { layers: lists.flatMap((list) => list.split(/(?<!\\):/)).map((layer) => layer.replace(/\\([:,])/g, '$1')) };
}

/** Parses /proc/PID/mountinfo, as proc(5) describes it. */
export function parseMountinfo(content: Bytes): Mount[] {
  return content.split('\n').flatMap((line) => {
    const rawFields = line.split(' ');
    const fields = rawFields.map(unescapeField);
    const [id, parentId, filesystem, root, path, options] = fields;
    const separator = fields.indexOf('-', 6);
    const type = fields[separator + 1];
    if (separator < 0 || !filesystem || !root || !path || !options || !type) return [];
    const kind = classifyFilesystem(type);
    return [
      {
        id: Number(id),
        parentId: Number(parentId),
        filesystem,
        root,
        path,
        options: options.split(','),
        filesystemOptions: (rawFields[separator + 3] ?? '').split(',').map(unescapeField),
        type,
        kind,
        ...particulars(type, root, rawFields[separator + 3] ?? ''),
      },
    ];
  });
}

/** Drops each mount that another covers, at its own path or at one above it. */
export function visibleMounts(mounts: Mount[]): Mount[] {
  const ids = new Set(mounts.map((mount) => mount.id));
  const NO_PARENT = -1;
  const children = new Map<number, Map<Bytes, Mount>>();
  for (const mount of mounts) {
    const parent = mount.parentId !== mount.id && ids.has(mount.parentId) ? mount.parentId : NO_PARENT;
    children.set(parent, (children.get(parent) ?? new Map<Bytes, Mount>()).set(mount.path, mount));
  }

  const visible: Mount[] = [];
  const addChildrenOf = (id: number): void => {
    const siblings = children.get(id) ?? new Map<Bytes, Mount>();
    for (const mount of siblings.values()) {
      if (hasAncestorIn(siblings, mount.path)) continue;
      if (!children.get(mount.id)?.has(mount.path)) visible.push(mount);
      addChildrenOf(mount.id);
    }
  };
  addChildrenOf(NO_PARENT);
  return visible;
}

function hasAncestorIn(mounts: Map<Bytes, Mount>, path: Bytes): boolean {
  for (let ancestor = path; ancestor !== '/'; ) {
    ancestor = parentPath(ancestor);
    if (mounts.has(ancestor)) return true;
  }
  return false;
}
