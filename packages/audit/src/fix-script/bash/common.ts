/** The start of every fix script: its options, its output, and how a step finds its inode without following a link. */
export const COMMON: string = `
export LC_ALL=C PATH=/usr/sbin:/usr/bin:/sbin:/bin
unset CDPATH POSIXLY_CORRECT PERL5LIB PERL5OPT PERLIO PERL_UNICODE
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
skip() { say skipped "$1"; status=1; }
have() { command -v "$1" >/dev/null; }
need() { have "$1" || { skip "this step needs $1, which is not installed"; return 1; }; }

# Runs a change, unless this is a dry run.
apply() {
  local outcome=$1
  shift
  if [[ $dry_run == yes ]]; then say planned "would be $outcome"
  elif "$@"; then say "$outcome"
  else say failed; status=1; fi
}

# Enters a subdirectory. Comparing its parent afterwards catches a symlink that was swapped in meanwhile.
descend() { { [[ ! -L ./$1 ]] && cd -P -- "./$1" && [[ .. -ef /dev/fd/8 ]]; } 8<. 2>/dev/null; }

# Goes to the directory that holds $path, following no symlink, and sets $name.
# Returns 1 if something is missing, and 2 if something on the way is no real directory.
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

# Prints the type letter and the inode number.
identify() { stat -c '%.1A %i' "$@"; }

# Reaches $path, and succeeds if it is still $inode. An empty $inode matches anything.
reach_inode() {
  reach
  case $? in
    1) say gone; return 1 ;;
    2) skip 'a directory on the way is a symlink, or cannot be entered'; return 1 ;;
  esac
  [[ -z $inode || $(identify -- "$name") == "$inode" ]] || { skip 'it is not what the scan found'; return 1; }
}

# Runs a command with a handle on $inode as its last argument, so that no rename or symlink can redirect it.
# perl can get a handle without opening the file (O_PATH). bash has to open it, so it does that to no special file.
on_inode() {
  if have perl; then
    perl -MFcntl -e '
      ($name, $inode, @command) = @ARGV;
      $^F = 1000;
      sysopen(HANDLE, $name, 010000000 | O_NOFOLLOW) && !-l $name && $inode =~ / (\\d+)/ or exit 125;
      (stat HANDLE)[1] eq $1 or exit 125;
      exec @command, "/proc/self/fd/" . fileno HANDLE or exit 125' -- "$name" "$inode" "$@"
  else
    [[ $inode == [d-]* ]] && {
      [[ ! -L $name && $name -ef /proc/self/fd/9 && $(identify -L /proc/self/fd/9) == "$inode" ]] && "$@" /proc/self/fd/9
    } 9<"$name"
  fi
}

has_acl() { [[ $(ls -ld -- "$1") == ??????????+* ]]; }
`;
