# Writes the tables that unicode.h declares. Reads, in this order: CaseFolding.txt,
# extracted/DerivedGeneralCategory.txt, Scripts.txt and ScriptExtensions.txt.

function hex(digits,    i, value) {
    value = 0
    for (i = 1; i <= length(digits); i++)
        value = value * 16 + index("0123456789ABCDEF", substr(digits, i, 1)) - 1
    return value
}

function set_range(values, range, value,    ends, count, code, last) {
    count = split(range, ends, /\.\./)
    last = hex(ends[count])
    for (code = hex(ends[1]); code <= last; code++)
        values[code] = value
}

# The page after U+10FFFF is all zeros, for the code that stands for ill-formed bytes.
function write_table(name, type, values,    page, code, row, number, pages, order, used, zeros) {
    pages = 0
    for (code in values)
        used[int(code / 128)] = 1
    for (code = 0; code < 128; code++)
        zeros = zeros "0,"
    print "const " type " unicode_" name "_pages[][UNICODE_PAGE] = {"
    for (page = 0; page <= 1114112 / 128; page++) {
        row = (page in used) ? "" : zeros
        for (code = page * 128; (page in used) && code < page * 128 + 128; code++)
            row = row ((code in values) ? values[code] : 0) ","
        if (!(row in number)) {
            number[row] = pages++
            print "{" row "},"
        }
        order = order number[row] ","
    }
    print "};\nconst uint16_t unicode_" name "_index[] = {" order "};"
}

BEGIN { FS = " *[;#] *" }
/^#/ || NF < 2 { next }

FILENAME ~ /CaseFolding/ && $2 ~ /^[CS]$/ {
    fold[hex($1)] = hex($3) - hex($1)
    foldable = foldable "0x" $1 ","
}
FILENAME ~ /GeneralCategory/ && $2 ~ /^[LMN]/ { set_range(word, $1, 1) }
FILENAME ~ /Scripts/ && $2 ~ /^(Han|Hiragana|Katakana|Thai|Lao|Khmer|Myanmar)$/ {
    set_range(word, $1, 0)
}
# Signs that Han and kana share, such as the long-vowel mark, belong to no single script.
FILENAME ~ /ScriptExtensions/ && $2 ~ /Hani|Hira|Kana/ && $2 !~ /Latn/ { set_range(word, $1, 0) }

END {
    word[hex("5F")] = 1
    print "#include \"text/unicode.h\""
    write_table("fold", "int32_t", fold)
    write_table("word", "uint8_t", word)
    print "const uint32_t unicode_foldable[] = {" foldable "};"
    print "const size_t unicode_foldable_count = COUNT_OF(unicode_foldable);"
}
