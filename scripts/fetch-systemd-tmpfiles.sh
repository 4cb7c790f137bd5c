#!/usr/bin/env bash
# Usage: fetch-systemd-tmpfiles.sh VERSION DIR
#
# Makes DIR/systemd-tmpfiles, which runs Debian's build of that major version with its own libraries. With FAKETIME set,
# it runs under libfaketime. Nothing is installed. Any point release of the version will do.
#
# A version after 257 is in no Debian release yet. Once the archive has dropped it, the newer one in sid takes its place.
set -euo pipefail
export LC_ALL=C

[[ $# -eq 2 ]] || { echo "Usage: $0 VERSION DIR" >&2; exit 2; }
version=$1 destination=$2
[[ ! -x $destination/systemd-tmpfiles ]] || exit 0

package=systemd-standalone-tmpfiles
accepts_newer=false
case $version in
  247) suites=(bullseye) package=systemd ;;
  252) suites=(bookworm) ;;
  254) suites=(bookworm-backports) ;;
  257) suites=(trixie) ;;
  # A new version passes through these in turn.
  25[89] | 2[6-9][0-9]) suites=(sid testing stable-backports stable) accepts_newer=true ;;
  *) echo "No Debian suite is known to have systemd $version." >&2 && exit 2 ;;
esac

# shellcheck source=scripts/debian-archive.sh
source "${0%/*}/debian-archive.sh"

for candidate in "${suites[@]}"; do
  use_suite "$candidate"
  ((offered != version)) || break
done
if ((offered != version)) && $accepts_newer; then
  use_suite sid
  ((offered < version)) || version=$offered
fi
((offered == version)) || { echo "Debian's archive has no systemd $version (tried ${suites[*]})." >&2; exit 1; }

# Newer versions load libacl only when they need it, and do not depend on it.
apt-get -c "$work/apt.conf" -qq -t "$suite" install --download-only --no-install-recommends "$package" libacl1 libfaketime
cd "$work/result"
for archive in ../archives/*.deb; do dpkg-deb --extract "$archive" root; done
# The archives hold setuid programs such as su, which have no business in a cache.
find root -type f -perm /6000 -exec chmod ug-s {} +

first() { find root "$@" -print -quit; }
libraries=$(find root -type d -regextype posix-extended -regex 'root(/usr)?/lib/(systemd|[^/]+-linux-gnu[^/]*)' -printf "\$here/%p:")
cat >systemd-tmpfiles <<END
#!/bin/sh
here=\${0%/*}
[ -z "\${FAKETIME-}" ] || export LD_PRELOAD="\$here/$(first -name libfaketime.so.1)"
exec "\$here/$(first -path '*-linux-gnu*/ld-linux*.so.*')" --library-path "${libraries%:}" \\
  "\$here/$(first -type f -path '*/bin/systemd-tmpfiles')" "\$@"
END
chmod +x systemd-tmpfiles
[[ $(./systemd-tmpfiles --version) == "systemd $version "* ]]
cd "$OLDPWD"
mv -T "$work/result" "$destination"
