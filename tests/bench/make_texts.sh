#!/bin/sh
# Gathers the benchmark's texts from Debian packages into the folder $1.
set -eu
out=$1.part
mkdir -p "$out"
zcat /usr/share/dictd/gcide.dict.dz >"$out/english"
cat /usr/share/games/fortunes/chinese >"$out/chinese"
cat /usr/share/games/fortunes/ru/*.u8 >"$out/russian"
xzcat /usr/share/doc/kleborate/examples/data/*.fna.xz | grep -v '^>' | tr -d '\n' >"$out/dna"
cp /usr/share/dict/american-english "$out/words"
rm -rf "$1"
mv "$out" "$1"
