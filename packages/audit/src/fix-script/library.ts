/** The fixed part of every fix script. */
export const LIBRARY: string = `
export LC_ALL=C PATH=/usr/sbin:/usr/bin:/sbin:/bin
unset CDPATH
delete=no dry_run=no status=0

while (($#)); do
  case $1 in
    --delete) delete=yes ;;
    --dry-run) dry_run=yes ;;
    --root) root=\${2:?--root needs a directory}; shift ;;
    *) echo "usage: $0 [--dry-run] [--delete] [--root DIR]" >&2; exit 2 ;;
  esac
  shift
done
cd -P -- "$root" || exit 2
root=$PWD

say() { printf '%-10s %q%s\\n' "$1" "$path" "\${2:+  ($2)}"; }
refuse() { say skipped "$1"; status=1; }

# Runs a change, unless this is a dry run.
apply() {
  local outcome=$1
  shift
  if [[ $dry_run == yes ]]; then say planned "would be $outcome"
  elif "$@"; then say "$outcome"
  else say failed; status=1; fi
}

# Steps into a real subdirectory. Asking afterwards whose child it is catches a link that was swapped in meanwhile.
descend() { { [[ ! -L ./$1 ]] && cd -P -- "./$1" && [[ .. -ef /dev/fd/8 ]]; } 8<. 2>/dev/null; }

# Goes to the directory that holds $path, following no symlink, and sets $name.
# Fails with 1 if a step is missing, and with 2 if one is no real directory.
reach() {
  local rest=\${path#/} step
  cd -P -- "$root" || return 2
  while [[ $rest == */* ]]; do
    step=\${rest%%/*} rest=\${rest#*/}
    [[ -e ./$step || -L ./$step ]] || return 1
    descend "$step" || return 2
  done
  name=./$rest
  [[ -e $name || -L $name ]]
}

# Type letter and inode, then mode and owner.
describe() { stat -c '%.1A %i %04a %u:%g' "$@"; }

# Reaches $path, and succeeds if it is still the inode that the scan found, of type and number $1.
reach_found() {
  reach
  case $? in
    1) say gone; return 1 ;;
    2) refuse 'a step on the way is a symlink, or cannot be entered'; return 1 ;;
  esac
  [[ $(describe -- "$name") == "$1 "* ]] || { refuse 'it is not what the scan found'; return 1; }
}

# Gives $1 the mode and owner in $wanted. $2 tells chown how to treat a link.
change() {
  [[ \${found#* } == "\${wanted#* }" ]] || chown "$2" -- "\${wanted#* }" "$1" || return
  [[ $inode == l* ]] || chmod -- "0\${wanted% *}" "$1"
}

# Works on a handle that no rename can redirect, once that is seen to be the right inode.
change_pinned() { [[ $(describe -L -- "$1") == "$inode $found" ]] && change "$1" --dereference; }
change_directory() { cd -P -- "$name" && change_pinned .; }
change_file() { change_pinned /proc/self/fd/9 9<"$name"; }

# set_access PATH 'TYPE INODE' 'MODE OWNER as found' 'MODE OWNER wanted'
set_access() {
  local path=$1 inode=$2 found=$3 wanted=$4 name
  reach_found "$inode" || return
  case $(describe -- "$name") in
    "$inode $wanted") say already; return ;;
    "$inode $found") ;;
    *) refuse 'its mode or owner has changed since the scan'; return ;;
  esac
  case $inode in
    d*) apply changed change_directory ;;
    -*) apply changed change_file ;;
    *) apply changed change "$name" --no-dereference ;;
  esac
}

# remove PATH 'TYPE INODE'
remove() {
  local path=$1 name
  reach_found "$2" || return
  if [[ $delete == yes ]]; then apply deleted rm -df -- "$name"; else say kept 'only --delete deletes'; fi
}

make_here() { mkdir -m 0700 -- "$name" && descend "\${name#./}" && chown -- "\${1#* }" . && chmod -- "0\${1% *}" .; }

# make_directory PATH 'MODE OWNER'
make_directory() {
  local path=$1 name=
  reach
  case $? in
    0) if [[ -d $name && ! -L $name ]]; then say already; else refuse 'something else is there now'; fi ;;
    1) if [[ -n $name ]]; then apply created make_here "$2"; else refuse 'its parent is missing'; fi ;;
    2) refuse 'a step on the way is a symlink, or cannot be entered' ;;
  esac
}
`;
