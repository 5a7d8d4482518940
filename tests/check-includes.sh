#!/bin/sh
# Fails if the server's includes do not run downwards. Each line below names a folder, and the
# folders that it may include beside itself. Of the core, only the headers in `core` are allowed.
# Both trees are on the include path, so they may share no name.
set -eu
cd "$(dirname "$0")/../server"

floors='
base:
settings: base
work: base
net: base settings
diagnosis: base
input: base work diagnosis
answer: base work
json: base work diagnosis input answer
sets: base work diagnosis input answer json
lists: base work diagnosis input answer json
database: base work sets
request: base work diagnosis input answer json
http: base settings work net diagnosis input answer json request
routes: base work diagnosis input answer json lists sets request
main.c: base settings work net sets database request http routes'
core='kmp.h kmp_server.h kmp_analyze.h base.h text/utf8.h'

faults=$(find . -name '*.[ch]' | sed 's|^\./||' | while read -r file; do
    floor=${file%%/*}
    [ ! -e "../core/$floor" ] || echo "$floor is a name in core too"
    allowed=$(echo "$floors" | grep "^$floor:" | tr -d :) || echo "$file is on no floor"
    sed -n 's/^#include "\(.*\)".*/\1/p' "$file" | while read -r header; do
        if [ -e "$header" ]; then wanted=${header%%/*} among=$allowed; else wanted=$header among=$core; fi
        case " $among " in *" $wanted "*) ;; *) echo "$file may not include $header" ;; esac
    done
done; grep -rlE 'MHD_|<microhttpd|pthread' routes request | sed 's/$/ names libmicrohttpd or threads/')
[ -z "$faults" ] || { echo "$faults" >&2 && exit 1; }
