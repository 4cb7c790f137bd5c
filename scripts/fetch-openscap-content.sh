#!/usr/bin/env bash
# Usage: fetch-openscap-content.sh DIR
#
# Fills DIR with ComplianceAsCode's data streams for Debian 12, Ubuntu 24.04 and RHEL 9, from Debian's sid. Those of
# Debian's releases are older than the benchmarks. Nothing is installed.
set -euo pipefail
export LC_ALL=C

[[ $# -eq 1 ]] || { echo "Usage: $0 DIR" >&2; exit 2; }
destination=$1 package=ssg-debian
[[ ! -d $destination ]] || exit 0

# shellcheck source=scripts/debian-archive.sh
source "${0%/*}/debian-archive.sh"
use_suite sid
cd "$work/archives"
apt-get -c "$work/apt.conf" -qq -o APT::Sandbox::User=root download ssg-debian ssg-debderived ssg-nondebian
for archive in *.deb; do
  dpkg-deb --fsys-tarfile "$archive" | tar -x -C ../result --wildcards --transform 's|.*/||' \
    '*/ssg-debian12-ds.xml' '*/ssg-ubuntu2404-ds.xml' '*/ssg-rhel9-ds.xml' 2>/dev/null || true
done
cd "$OLDPWD"
ls "$work"/result/ssg-{debian12,ubuntu2404,rhel9}-ds.xml >/dev/null
# Without these elements, OpenSCAP also runs the rules for cron, sshd and GRUB on a root that has no such packages.
sed -i -E '/<xccdf-1\.2:platform /d' "$work"/result/*.xml
rmdir "$work/result/root"
mv -T "$work/result" "$destination"
