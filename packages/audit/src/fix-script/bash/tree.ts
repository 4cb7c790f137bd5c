// The step that takes access away from a whole tree. chmod and find act on names, so a user who can write in the tree
// can redirect them with a symlink. Perl can hold a handle on each entry, and starts no program per entry.

const PROGRAM = String.raw`
use strict;
use Fcntl qw(O_NOFOLLOW :mode);
use constant { O_PATH => 010000000, ENOENT => 2 };
# The tags of ACL entries, as the kernel stores them.
use constant { USER => 2, OWNING_GROUP => 4, GROUP => 8, MASK => 16, OTHER => 32 };

my ($machine, $dry_run, $root, $top_path, $top_name, $top_inode, @options) = @ARGV;
my (%option, %left_alone);
for (@options) {
  my ($key, $value) = split /=/, $_, 2;
  if ($key eq 'except') { $left_alone{$value} = 1 } else { $option{$key} = $value }
}
my %type_of = (file => S_IFREG, directory => S_IFDIR, symlink => S_IFLNK);
my %is_chosen = map { $type_of{$_} => 1 } split /,/, $option{types};
my $clear = oct($option{clear} // 0);
my ($getxattr, $setxattr) = $machine eq 'x86_64' ? (191, 188) : $machine eq 'aarch64' ? (8, 5) : ();
my ($changed, $problems, $top_mount, $counting_since, %names_of) = (0, 0);

sub report {
  my ($outcome, $path, $note) = @_;
  $path =~ s/([^!-\[\]-~])/sprintf '\\x%02x', ord $1/ge;
  printf "%-10s %s%s\n", $outcome, $path, $note ? "  ($note)" : '';
}
sub problem { report(@_) if ++$problems <= 20; return }
$getxattr or problem('skipped', $top_path, 'tree steps run on x86-64 and arm64 only'), exit 1;

# Mount points are left alone without being touched, because a dead network mount would hang.
open my $mounts, '<', '/proc/self/mountinfo' or die "/proc/self/mountinfo: $!\n";
$root =~ s{/$}{};
for (<$mounts>) {
  (my $point = (split / /)[4]) =~ s/\\([0-7]{3})/chr oct $1/ge;
  $left_alone{$point} = 1 if $point =~ s/^\Q$root\E(?=\/)// && $point ne $top_path;
}

sub mount_of {
  open my $info, '<', '/proc/self/fdinfo/' . fileno $_[0] or die "/proc/self/fdinfo: $!\n";
  sysread $info, my $text, 200;
  return $text =~ /^mnt_id:\s*(\d+)/m ? $1 : die "The kernel does not say which mount a file is on.\n";
}

my $buffer = "\0" x 65536;
sub attribute {
  my ($at, $name) = @_;
  my $size = syscall $getxattr, $at, $name, $buffer, length $buffer;
  return $size > 0 ? substr $buffer, 0, $size : '';
}

# The ACL without the chosen entries, by the same rule as drop_acl_entries. The mask stays as it is.
sub restricted_acl {
  my ($acl, $prefix) = @_;
  my ($version, @entries) = unpack 'a4 (a8)*', $acl;
  @entries = map { [unpack 'v v V', $_] } @entries;
  my %bits = map { $_->[0] => $_->[1] } @entries;
  for my $chosen (split /,/, $option{acl}) {
    my ($kind, $id) = $chosen =~ /^$prefix(user|group):(\d+)$/ or next;
    my ($entry) = grep { $_->[0] == ($kind eq 'user' ? USER : GROUP) && $_->[2] == $id } @entries or next;
    my $fallback = $bits{+OTHER};
    $fallback |= $_->[1] & $bits{+MASK} for grep { $kind eq 'user' && $_->[0] & (OWNING_GROUP | GROUP) } @entries;
    if ($fallback & ~($entry->[1] & $bits{+MASK})) { $entry->[1] &= $bits{+OTHER} }
    else { @entries = grep { $_ != $entry } @entries }
  }
  return join '', $version, map { pack 'v v V', @$_ } @entries;
}

# Whether this is the last of the inode's names, all of which were in the tree. A link or a rename sets the ctime, so
# with an older ctime no name was counted twice.
sub has_seen_every_name {
  my ($path, $place, $device, $inode, $links, $ctime) = @_;
  my $names = $names_of{"$device:$inode"} //= { path => $path };
  return 0 if !$counting_since || $ctime >= $counting_since;
  $names->{places}{$place} = 1;
  return keys %{ $names->{places} } == $links && delete $names_of{"$device:$inode"};
}

sub restrict {
  my ($handle, $at, $path, $place, $device, $inode, $type_and_mode, $links, $uid, $gid, $ctime) = @_;
  my ($type, $mode) = (S_IFMT($type_and_mode), S_IMODE($type_and_mode));
  # The second pass is only for files with several names.
  return if !$is_chosen{$type} || $counting_since && ($type == S_IFDIR || $links == 1);
  my $new_uid = $uid && $uid == ($option{owner} // 0) ? 0 : $uid;
  my $new_gid = $gid && $gid == ($option{group} // 0) ? 0 : $gid;
  my $needs_chown = $new_uid != $uid || $new_gid != $gid;
  my ($new_mode, @acl_changes) = ($mode);
  if ($type != S_IFLNK) {
    # A sticky directory is shared on purpose.
    $new_mode &= ~($type == S_IFDIR && $mode & S_ISVTX ? $clear & ~0222 : $clear);
    # With a new group, accounts move between "group" and "other", so each class keeps only what both had.
    $new_mode &= ~077 | ($mode >> 3 & $mode & 7) * 011 if $new_gid != $gid;
    @acl_changes = grep {
      my $acl = attribute($at, $_->[0]);
      $acl && restricted_acl($acl, $_->[1]) ne $acl;
    } ['system.posix_acl_access', ''], ['system.posix_acl_default', 'default:'] if $option{acl};
  }
  return if !$needs_chown && $new_mode == $mode && !@acl_changes || mount_of($handle) != $top_mount;
  return if $type != S_IFDIR && $links > 1 && !has_seen_every_name($path, $place, $device, $inode, $links, $ctime);

  return problem('skipped', $path, 'a new owner would remove its setuid bit, setgid bit or capabilities')
    if $needs_chown && $type == S_IFREG && ($mode & 06000 || attribute($at, 'security.capability'));
  # Linux ignores an ACL whose mask is empty.
  return problem('skipped', $path, 'it has an ACL, so this change could widen access')
    if ($new_gid != $gid || $mode & 070 && !($new_mode & 070) && $new_mode & 7) && attribute($at, 'system.posix_acl_access');

  if ($dry_run ne 'yes') {
    !$needs_chown || chown $new_uid, $new_gid, $at or return problem('failed', $path, "$!");
    $new_mode == $mode || chmod $new_mode, $at or return problem('failed', $path, "$!");
    for (@acl_changes) {
      my ($name, $prefix) = @$_;
      my $acl = restricted_acl(attribute($at, $name), $prefix);
      syscall($setxattr, $at, $name, $acl, length $acl, 0) == 0 or return problem('failed', $path, "$!");
    }
  }
  $changed++;
}

# Every check and change goes through a handle, which O_PATH gives without opening the file.
sub visit {
  my ($name, $path, $place) = @_;
  return if $left_alone{$path};
  sysopen my $handle, $name, O_PATH | O_NOFOLLOW or return $! == ENOENT || problem('failed', $path, "$!");
  my $at = '/proc/self/fd/' . fileno $handle;
  my @stat = (stat $handle)[0 .. 5, 10] or return problem('failed', $path, "$!");
  if (!$place) {
    return problem('skipped', $path, 'it is not what the scan found') if $top_inode && $stat[1] ne $top_inode;
    $top_mount = mount_of($handle);
  }
  restrict($handle, $at, $path, $place, @stat);
  return if !S_ISDIR($stat[2]) || mount_of($handle) != $top_mount;
  opendir my $directory, $at or return problem('failed', $path, "$!");
  my @names = grep { $_ ne '.' && $_ ne '..' } readdir $directory;
  closedir $directory;
  $path =~ s{/\z}{};
  visit("$at/$_", "$path/$_", "$stat[1]/$_") for @names;
}

visit($top_name, $top_path, '');
if (%names_of) {
  # The kernel's clock for ctime can lag a few milliseconds.
  select undef, undef, undef, 1.05;
  $counting_since = time;
  select undef, undef, undef, 0.05;
  %names_of = ();
  visit($top_name, $top_path, '');
  problem('skipped', $_, 'it has a hard link outside the tree, or is being changed') for sort map { $_->{path} } values %names_of;
}

my $entries = $changed == 1 ? '1 entry' : "$changed entries";
report('skipped', $top_path, $problems - 20 . ' more entries') if $problems > 20;
if ($changed) { report($dry_run eq 'yes' ? ('planned', $top_path, "$entries would be changed") : ('changed', $top_path, $entries)) }
elsif (!$problems) { report('already', $top_path) }
exit($problems ? 1 : 0);
`;

export const TREE_STEP: string = `
# restrict_tree PATH 'TYPE INODE' types=TYPE,... [clear=BITS] [owner=UID] [group=GID] [acl=ENTRY,...] [except=PATH]...
# For each entry of these types at or below PATH: clears these mode bits, gives it to root if it has this owner or
# group, and drops these ACL entries. It follows no symlink and enters no other mount.
restrict_tree() {
  local path=$1 inode=$2 name
  reach_inode && need perl || return
  perl - "$(uname -m)" "$dry_run" "$root" "$path" "$name" "\${inode#* }" "\${@:3}" <<'PERL' || status=1${PROGRAM}PERL
}
`;
