/** The step that creates one directory. */
export const MAKE_DIRECTORY_STEP: string = `
# The directory stays closed until it has its owner, and has lost any ACL that it inherited.
make_here() {
  mkdir -m 0700 -- "$name" && descend "\${name#./}" && [[ -O . && -z $(ls -A) ]] || return
  ! has_acl . || setfacl -b -k . || return
  chown -- "\${1#* }" . && chmod -- "0\${1% *}" .
}

# make_directory PATH 'MODE OWNER'
make_directory() {
  local path=$1 name=
  reach
  case $? in
    0) if [[ -d $name && ! -L $name ]]; then say already; else skip 'something else is there now'; fi ;;
    1)
      if [[ -z $name ]]; then skip 'its parent is missing'
      elif ! has_acl . || need setfacl; then apply created make_here "$2"; fi
      ;;
    2) skip 'a directory on the way is a symlink, or cannot be entered' ;;
  esac
}
`;
