import type { Exemption } from './match.ts';

export const BUILT_IN_EXEMPTIONS: Exemption[] = [
  {
    rule: 'sticky-dir-outside-tmp',
    paths: ['/run/lock'],
    type: 'directory',
    reason: 'Debian and Ubuntu let any user take a device lock here.',
  },
  {
    rule: 'sticky-dir-outside-tmp',
    paths: ['/dev/mqueue'],
    type: 'directory',
    reason: 'Any user may create a POSIX message queue here.',
  },
  {
    rule: 'socket-outside-run',
    paths: ['/tmp/.X11-unix/X*', '/tmp/.ICE-unix/*'],
    type: 'socket',
    reason: 'X11 clients look for their server at this fixed place.',
  },
  {
    rule: 'device-outside-dev',
    paths: ['/run/systemd/inaccessible/blk', '/run/user/*/systemd/inaccessible/blk'],
    type: 'block-device',
    devices: ['0:0'],
    reason: 'systemd mounts this dummy node over devices that it hides from a service.',
  },
];
