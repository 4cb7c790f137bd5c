#!/usr/bin/env bash
# Usage: fetch-systemd-tmpfiles.sh VERSION DIR
#
# Makes DIR/systemd-tmpfiles, which runs Debian's build of that major version with its own libraries. With FAKETIME set,
# it runs under libfaketime. Nothing is installed: apt downloads into a scratch folder, from the Debian mirror that this
# machine already uses, and checks the archive's signatures. Any point release of the version will do.
#
# A version after 257 is in no Debian release yet. Once the archive has dropped it, the newer one in sid takes its place.
set -euo pipefail
export LC_ALL=C

readonly KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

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

# shellcheck disable=SC2016 # $(REPO_URI) is apt's own syntax.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | sed -n '\|/debian/$|p' | sed -n 1p)
[[ -n $mirror && -r $KEYRING ]] || { echo "This machine has no Debian mirror, or no $KEYRING." >&2; exit 1; }

mkdir -p "$(dirname "$destination")"
work=$(mktemp -d "$destination.XXXXXX")
trap 'rm -rf "$work"' EXIT
work=$(realpath "$work")
# apt downloads as its own user.
chmod 755 "$work"
mkdir -p "$work"/{lists/partial,archives/partial,empty,result/root}
# apt believes that nothing is installed, so it downloads every library too.
touch "$work/status"
cat >"$work/apt.conf" <<END
Dir::State "$work";
Dir::State::status "$work/status";
Dir::Cache "$work";
Dir::Cache::pkgcache "pkgcache.bin";
Dir::Etc::sourcelist "$work/sources.list";
Dir::Etc::sourceparts "$work/empty";
Dir::Etc::preferencesparts "$work/empty";
Acquire::Languages "none";
Acquire::Retries "2";
Acquire::http::Timeout "20";
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
END

# Points apt at a suite, and sets `offered` to its major version of systemd: 0 if the suite or the package is gone.
use_suite() {
  local each errors
  suite=$1 offered=0
  # The index of a suite that Debian has stopped updating expires, but its signature is still checked.
  for each in "${suite%-backports}" "$suite"; do
    echo "deb [signed-by=$KEYRING check-valid-until=no] $mirror $each main"
  done | uniq >"$work/sources.list"
  if ! errors=$(apt-get -c "$work/apt.conf" -q --error-on=any update 2>&1); then
    [[ $errors != *' 404 '* ]] || return 0
    grep '^E:' <<<"$errors" >&2
    exit 1
  fi
  if [[ $(apt-cache -c "$work/apt.conf" -t "$suite" policy "$package") =~ Candidate:\ ([0-9]+) ]]; then
    offered=${BASH_REMATCH[1]}
  fi
}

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
