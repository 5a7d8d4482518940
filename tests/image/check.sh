#!/bin/sh
# Builds the Dockerfile, runs the result, and saves it as kmpd-image.tar in the build folder that is
# given. It needs root, but no container engine and no registry.
# With "bare" after the build folder, it instead tries the package and the README's two commands in
# a Debian that has only make and git.
set -eu
build=$(mkdir -p "$1" && realpath "$1")
work=$build/image
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
builder() {
    buildah --root "$work/storage" --runroot "$work/run" "$@"
}
trap 'builder rm --all >/dev/null; builder rmi --all --force >/dev/null' EXIT

mkdir -p "$work"
if [ ! -f "$work/base.tar" ]; then
    mmdebstrap --quiet --variant=apt bookworm "$work/new.tar"
    mv "$work/new.tar" "$work/base.tar"
fi
base=$(builder from scratch)
builder add --quiet "$base" "$work/base.tar" /
builder commit --quiet "$base" localhost/base >/dev/null

# Starts the daemon with the command in $1, runs the checks in $2 once it answers, and stops it.
# The container shares this machine's network, so it gets a free port on loopback.
# shellcheck disable=SC2016 # for the shell in the container
TRY='KMPD_LISTEN=127.0.0.1:0 $1 >/tmp/out 2>&1 & daemon=$!
    trap "kill $daemon; cat /tmp/out" EXIT
    for _ in $(seq 600); do
        if grep -q "is listening" /tmp/out || ! kill -0 $daemon; then break; fi
        sleep 0.5
    done
    grep -q "is listening" /tmp/out
    export KMPD_LISTEN=$(sed -n "s|.*is listening on http://||p" /tmp/out)
    echo an ERROR | curl -fsS -X POST -T - "$KMPD_LISTEN/match?pattern=ERROR" | grep "\"count\":1"
    sh -ec "$2"'

check_dockerfile() {
    builder bud --pull-never --format docker --build-arg BASE=localhost/base -t kmpd .
    health=$(builder inspect --type image --format '{{index .Docker.Config.Healthcheck.Test 1}}' kmpd)
    container=$(builder from --pull-never kmpd)
    builder run "$container" -- printenv KMPD_LISTEN | grep -qx 0.0.0.0:8080
    builder run "$container" -- sh -ec "$TRY" - kmpd \
        "test \$(id -u) != 0; test -w /var/lib/kmpd; $health"
    rm -f "$build/kmpd-image.tar"
    builder push --quiet kmpd "docker-archive:$build/kmpd-image.tar:kmpd:latest"
    echo "Load the image with: docker load -i $build/kmpd-image.tar"
}

check_bare_debian() {
    make -s deb BUILD="$1"
    builder copy --quiet "$base" "$1"/kmpd_*.deb /tmp/
    builder run "$base" -- sh -ec 'apt-get -qq update; apt-get -qq install /tmp/*.deb curl'
    builder run "$base" -- sh -ec "$TRY" - 'kmpd --config /etc/kmpd/kmpd.conf' 'dpkg --verify kmpd'

    bare=$(builder from --pull-never localhost/base)
    git bundle create --quiet "$work/kmpd.bundle" HEAD
    builder copy --quiet "$bare" "$work/kmpd.bundle" /tmp/
    builder run "$bare" -- sh -ec 'apt-get -qq update
        apt-get -qq install --no-install-recommends make git; git clone -q /tmp/kmpd.bundle /kmpd'
    builder run "$bare" -- sh -ec "$TRY" - 'make -C /kmpd run' 'grep Installing /tmp/out'
    builder run "$bare" -- make -C /kmpd test
}

if [ "${2:-}" = bare ]; then check_bare_debian "$1"; else check_dockerfile; fi
echo "All checks in the container passed."
