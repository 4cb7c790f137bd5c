const HMAC_KEY = Array.from('hierwatch'.padEnd(64, '\0'), (letter) => letter.charCodeAt(0));
const paddedKey = (mask: number): string => HMAC_KEY.map((byte) => `\\x${(byte ^ mask).toString(16)}`).join('');

/** A host chooses the name that it reports, so a playbook checks that it has reached the machine that was scanned. */
export const IDENTITY_CHECK: string = String.raw`
# The agent reports an HMAC of the machine id, and never the id itself.
machine_id_hash() {
  local id='' inner
  [[ -f ./etc/machine-id ]] && read -r -n 33 id <./etc/machine-id
  [[ $id =~ ^[0-9a-fA-F]{32}$ && $id =~ [^0] ]] || return 0
  inner=$(printf '${paddedKey(0x36)}%s' "$(tr A-F a-f <<<"$id")" | sha256sum | cut -c 1-64 | sed 's/../\\x&/g')
  printf '${paddedKey(0x5c)}%b' "$inner" | sha256sum | cut -c 1-32
}

# require_machine MACHINE-ID-HASH HOST-ID
require_machine() {
  local identity=/var/lib/hierwatch-agent/identity.json
  if [[ $(machine_id_hash) != "$1" ]] || { [[ $2 && $root == / && -r $identity ]] && ! grep -qF -- "\"$2\"" "$identity"; }; then
    echo 'This is not the machine that was scanned under this name. Nothing was changed.' >&2
    exit 2
  fi
}
`;
