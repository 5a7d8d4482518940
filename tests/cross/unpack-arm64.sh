#!/bin/sh
# Unpacks Debian's arm64 packages into a folder, and leaves this machine's own packages and lists
# alone. Usage: unpack-arm64.sh FOLDER PACKAGE...
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
folder=$1
shift
mkdir -p "$work/lists/partial" "$(dirname "$folder")"

apt_for_arm64() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
        -o Dir::State::Lists="$work/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$work" "$@"
}

echo "Fetching for arm64: $*"
apt_for_arm64 update
(cd "$work" && apt_for_arm64 download "$@")
for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$work/root"; done
mv "$work/root" "$folder"
