# shellcheck shell=bash disable=SC2154,SC2034
# Sourced with `destination` and `package` set. Gives apt a scratch folder, `work`, in which to download from any Debian
# suite. Nothing is installed. It uses the mirror that this machine already uses, and checks the archive's signatures.
readonly KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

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

# Points apt at a suite, and sets `offered` to the first number of its version of `package`: 0 if either is gone.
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
