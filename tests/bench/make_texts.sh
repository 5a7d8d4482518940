#!/bin/sh
# Gathers the benchmark's texts from Debian packages into the folder $1.
set -eu
out=$1.part
mkdir -p "$out"
zcat /usr/share/dictd/gcide.dict.dz >"$out/english"
cat /usr/share/games/fortunes/chinese >"$out/chinese"
cat /usr/share/games/fortunes/ru/*.u8 >"$out/russian"
xzcat /usr/share/doc/kleborate/examples/data/*.fna.xz | grep -v '^>' | tr -d '\n' >"$out/dna"
find /usr/share/games/fortunes -maxdepth 1 -name '*.u8' ! -name 'chinese*' ! -name 'tang*' \
    ! -name 'song*' | sort | xargs cat >"$out/sayings"
cp /usr/share/dict/american-english "$out/words"
cp /usr/share/dict/american-english-insane "$out/more-words"
cp /usr/share/dict/ukrainian "$out/ukrainian-words"
cut -d ' ' -f 1 /usr/lib/python3/dist-packages/jieba/dict.txt >"$out/chinese-words"
LC_ALL=C.UTF-8 grep -aoP '\p{Cyrillic}+' "$out/russian" | LC_ALL=C sort -u >"$out/russian-words"
rm -rf "$1"
mv "$out" "$1"
