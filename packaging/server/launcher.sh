#!/bin/sh
@ENVIRONMENT@

set -- /usr/lib/hierwatch-server/node /usr/lib/hierwatch-server/bin/hierwatch-server.js "$@"

# Database files that root made would lock the service out.
if [ "$(id -u)" = 0 ]; then
  export HOME=/var/lib/hierwatch-server
  exec setpriv --reuid=hierwatch-server --regid=hierwatch-server --init-groups --no-new-privs -- "$@"
fi

# Whoever forgets sudo gets an error, and not a token from a second database in their home.
if [ "$(id -un)" != hierwatch-server ]; then
  export HIERWATCH_CONFIG="${HIERWATCH_CONFIG:-/etc/hierwatch/server.toml}"
fi
exec "$@"
