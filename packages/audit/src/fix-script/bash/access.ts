/** The steps that take access away from one inode. */
export const ACCESS_STEPS: string = `
# A change to an inode shows under all its names. Succeeds if it has one name, or if $1 allows more.
may_change() {
  [[ $1 == even-if-linked || $inode == d* || $(stat -c %h -- "$name") == 1 ]] && return
  skip 'it has other hard links'
  return 1
}

# chown removes a program's capabilities.
may_chown() {
  [[ $inode == -* ]] && ((8#$mode & 8#111)) || return 0
  need getcap || return
  [[ -z $(getcap "$name") ]] || { skip 'a new owner would remove its capabilities'; return 1; }
}

change_access() {
  if [[ $inode == l* ]]; then chown -h --from="$owner" -- "$new_owner" "$name"; return; fi
  [[ $owner == "$new_owner" ]] || on_inode chown -- "$new_owner" || return
  on_inode chmod -- "$(printf -- '-%o,+%o' "$removed" "$added")"
}

# set_access PATH 'TYPE INODE' 'MODE OWNER as found' 'MODE OWNER wanted' [even-if-linked]
# It only clears mode bits. The one bit that it may set is the sticky bit.
set_access() {
  local path=$1 inode=$2 found_mode=\${3% *} found_owner=\${3#* } new_mode=\${4% *} new_owner=\${4#* } name mode owner
  local removed=$((8#$found_mode & ~8#$new_mode)) added=$((8#$new_mode & ~8#$found_mode & 8#1000))
  reach_inode || return
  read -r mode owner < <(stat -c '%04a %u:%g' -- "$name") || { say gone; return; }

  # A tree step may have gone further since, and given the inode to root.
  if ((!(8#$mode & removed) && (8#$mode & added) == added)) &&
    [[ $owner =~ ^(0|\${new_owner%:*}):(0|\${new_owner#*:})$ ]]; then
    say already
  elif ((8#$mode & ~8#$found_mode)) || [[ $owner != "$found_owner" && $owner != "$new_owner" ]] ||
    [[ \${owner#*:} != "\${new_owner#*:}" && $mode != "$found_mode" ]]; then
    skip 'its mode or owner has changed since the scan'
  elif [[ \${owner#*:} != "\${new_owner#*:}" ]] && has_acl "$name"; then
    skip 'it has an ACL, so a new group could widen access'
  elif ((8#$mode & 8#70 && !(8#$mode & ~removed & 8#70) && 8#$mode & ~removed & 7)) && has_acl "$name"; then
    skip 'Linux ignores an ACL whose mask is empty, which could widen access'
  elif may_change "\${5-}" && { [[ $owner == "$new_owner" ]] || may_chown; } && { [[ $inode == [dl-]* ]] || need perl; }; then
    apply changed change_access
  fi
}

# drop_acl_entries PATH 'TYPE INODE' 'ENTRY...' [even-if-linked]
# An entry also keeps its user from what groups and others may do. Where dropping it would give the user some of that,
# it is cut down to what others may do instead.
drop_acl_entries() {
  local path=$1 inode=$2 name listing line entry key default fallback options=()
  local -A acl=()
  reach_inode && need setfacl || return
  listing=$(on_inode getfacl -cnpE --) || { say failed; status=1; return; }
  for line in $listing; do
    key=\${line%:*} line=\${line##*:}
    line=\${line//[rwx]/1}
    acl[$key]=$((2#\${line//-/0}))
  done
  for entry in $3; do
    [[ \${acl[$entry]-} ]] || continue
    if [[ $entry == default:* ]]; then default=default:; else default=; fi
    local bits=\${acl[$entry]} mask=\${acl[\${default}mask:]} other=\${acl[\${default}other:]}
    fallback=$other
    for key in "\${!acl[@]}"; do
      [[ $entry == *user:* && $key == "\${default}group:"* ]] && fallback=$((fallback | \${acl[$key]} & mask))
    done
    if ((!(fallback & ~(bits & mask)))); then
      options+=(-x "$entry") acl[$entry]=0
    elif ((bits & ~other)); then
      options+=(-m "$entry:$((bits & other))") acl[$entry]=$((bits & other))
    fi
  done
  if ((\${#options[@]} == 0)); then say already
  # Without -n, setfacl works the mask out again, which can widen it.
  elif may_change "\${4-}"; then apply changed on_inode setfacl -n "\${options[@]}" --; fi
}

# remove_capabilities PATH 'TYPE INODE'
# setcap takes no handle, but follows no symlink either.
remove_capabilities() {
  local path=$1 inode=$2 name
  reach_inode && need setcap || return
  if [[ -z $(getcap "$name") ]]; then say already
  elif may_change ''; then apply changed setcap -r "$name"; fi
}
`;
