#!/bin/sh
# Runs a command on this tree in a bare Debian of another release. Needs root.
# Usage: in-debian.sh RELEASE BUILD COMMAND...
# The root is kept in BUILD/image/RELEASE, with a build folder of its own. It has no /etc/hosts.
set -eu
root=$(mkdir -p "$2/image" && realpath "$2")/image/$1
if [ ! -d "$root" ]; then
    rm -rf "$root.new"
    mmdebstrap --quiet --variant=apt "$1" "$root.new"
    rm -f "$root.new/etc/hosts"
    mkdir "$root.new/kmpd"
    mv "$root.new" "$root"
fi
shift 2

# The mounts end with the command, so nothing of this machine can be deleted along with the root.
# shellcheck disable=SC2016 # for the inner shell
exec unshare --mount sh -ec '
    mount --bind "$0" "$0"
    mount --bind -o ro . "$0/kmpd"
    mkdir -p "$0/sys/fs/cgroup"
    mount --rbind /dev "$0/dev"
    mount -t proc proc "$0/proc"
    exec chroot "$0" env -i -C /kmpd PATH=/usr/sbin:/usr/bin HOME=/root BUILD=/build "$@"' "$root" "$@"
