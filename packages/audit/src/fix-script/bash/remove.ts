/** The step that deletes one name, and its checks that nothing uses it. */
export const REMOVE_STEP: string = `
# Succeeds if no socket is bound to the inode, in any namespace. Connecting a datagram socket sends nothing and is not
# seen by a server, and it fails with ECONNREFUSED (111) only then.
socket_is_unused() {
  need perl || return
  on_inode perl -e '
    socket(PROBE, 1, 2, 0) or exit 1;
    exit(connect(PROBE, pack("S Z108", 1, $ARGV[0])) || $! != 111)' -- && return
  skip 'it is in use, or cannot be checked'
  return 1
}

# Lists every open file as DEVICE:INODE, which is the same in every namespace. The list is reused for a second or two.
open_files='' listed_at=-2
list_open_files() {
  ((SECONDS - listed_at < 2)) && return
  open_files=$(timeout -s KILL 30 find -L /proc/[0-9]*/fd -maxdepth 1 -printf ' %D:%i ' 2>/dev/null)
  (($? <= 1)) && [[ $open_files ]] && listed_at=$SECONDS
}

file_is_unused() {
  local waiting
  if ((EUID != 0)) || ! list_open_files; then
    skip 'cannot tell whether it is in use: that needs root, and an answer from every open file'
  elif [[ $open_files == *" $(stat -c %d:%i -- "$name") "* ]]; then
    skip 'it is in use'
  # A process that waits for the other end of a FIFO has no descriptor yet, and the kernel does not say which FIFO.
  elif [[ $inode == p* ]] && waiting=$(grep -lsE 'wait_for_partner|fifo_open' /proc/[0-9]*/task/*/wchan || :) &&
    [[ $waiting ]]; then
    waiting=\${waiting#/proc/}
    skip "it may be in use: process \${waiting%%/*} is waiting to open a FIFO"
  else
    return 0
  fi
  return 1
}

# remove PATH 'TYPE INODE'
remove() {
  local path=$1 inode=$2 name
  reach_inode || return
  [[ $delete == yes ]] || { say kept 'only --delete deletes'; return; }
  case $inode in
    s*) socket_is_unused ;;
    [pbc]*) file_is_unused ;;
    # A file that has another name stays available under that one.
    -*) [[ $(stat -c %h -- "$name") != 1 ]] || file_is_unused ;;
  esac && apply deleted rm -df -- "$name"
}
`;
