# Writes the tables that traits.h and normal.c declare. It runs together with unicode_tables.awk,
# whose functions it uses, and also reads UnicodeData.txt, DerivedNormalizationProps.txt,
# PropList.txt and DerivedCoreProperties.txt.

function with_bit(bits, bit) {
    return int(bits / bit) % 2 ? bits : bits + bit
}

# The first two bytes of a code's UTF-8, as the 6 low bits of each.
function first_two_bytes(code) {
    if (code < 2048)
        return code
    return code < 65536 ? 2048 + int(code / 64) : 3072 + int(code / 4096)
}

function add_trait(code, name,    start) {
    traits[code] = with_bit(traits[code], bit[name])
    start = first_two_bytes(code)
    if (code >= 128)
        start_traits[start] = with_bit(start_traits[start], bit[name])
}

function add_traits(ranges, name,    each, i, ends, count, code, last) {
    for (i = split(ranges, each, " "); i > 0; i--) {
        count = split(each[i], ends, /\.\./)
        last = hex(ends[count])
        for (code = hex(ends[1]); code <= last; code++)
            add_trait(code, name)
    }
}

# Returns the index of a new sequence: its length, and then these codes.
function add_sequence(codes,    each, count, i, first) {
    first = sequences_size
    count = split(codes, each, " ")
    sequences = sequences "\n" count ","
    for (i = 1; i <= count; i++)
        sequences = sequences "0x" each[i] ","
    sequences_size += count + 1
    return first
}

function holds_accent(code,    parts, i) {
    if ((code in traits) && (with_bit(traits[code], bit["ACCENTED"]) == traits[code]))
        return 1
    for (i = (code in canonical) ? split(canonical[code], parts, " ") : 0; i > 0; i--)
        if (holds_accent(hex(parts[i])))
            return 1
    return 0
}

function find_compositions(    i, code, parts, first, pairs, order, count) {
    for (i = 1; i <= canonical_count; i++) {
        code = canonical_codes[i]
        if (holds_accent(code))
            add_trait(code, "ACCENTED")
        if ((code in excluded) || split(canonical[code], parts, " ") != 2)
            continue
        first = hex(parts[1])
        if (!(first in pairs))
            order[++count] = first
        pairs[first] = pairs[first] sprintf(" %s %X", parts[2], code)
    }
    for (i = 1; i <= count; i++)
        compositions[order[i]] = add_sequence(pairs[order[i]])
}

BEGIN {
    # In the order of enum trait.
    trait_count = split("NOT_NFC NOT_NFKC COMPOSES FOLDS ACCENT ACCENTED NEWLINE SPACE " \
        "PUNCTUATION INVISIBLE CONTROL", trait_names, " ")
    for (trait = 1; trait <= trait_count; trait++)
        bit[trait_names[trait]] = 2 ^ (trait - 1)
    sequences = "0,"
    sequences_size = 1
    accents = "0300..036F 0591..05BD 05BF 05C1..05C2 05C4..05C5 05C7 064B..065F 0670"
    add_traits(accents, "ACCENT")
    add_traits(accents " 00D8 00F8 0110..0111 0126..0127 0131 0141..0142", "ACCENTED")
    add_traits("000A 000D", "NEWLINE")
    add_traits("200D 20E3 FE0E..FE0F", "PUNCTUATION")
}

FILENAME ~ /CaseFolding/ && $2 ~ /^[CSF]$/ { add_traits($1, "FOLDS") }
FILENAME ~ /CaseFolding/ && $2 == "F" { full_folds[hex($1)] = add_sequence($3) }
FILENAME ~ /GeneralCategory/ && $2 ~ /^[PS]/ { add_traits($1, "PUNCTUATION") }
FILENAME ~ /GeneralCategory/ && $2 == "Cc" { add_traits($1, "CONTROL") }
$2 == "White_Space" { add_traits($1, "SPACE") }
$2 == "Default_Ignorable_Code_Point" { add_traits($1, "INVISIBLE") }
$2 == "NFC_QC" { add_traits($1, "NOT_NFC") }
$2 == "NFC_QC" && $3 == "M" { add_traits($1, "COMPOSES") }
$2 == "NFKC_QC" { add_traits($1, "NOT_NFKC") }
$2 == "Full_Composition_Exclusion" { set_range(excluded, $1, 1) }

FILENAME ~ /UnicodeData\.txt$/ && $4 != 0 {
    classes[hex($1)] = $4
    add_traits($1, "NOT_NFC")
    add_traits($1, "NOT_NFKC")
}
FILENAME ~ /UnicodeData\.txt$/ && $6 ~ /^</ {
    compatible_parts[hex($1)] = add_sequence(substr($6, index($6, ">") + 1))
}
FILENAME ~ /UnicodeData\.txt$/ && $6 ~ /^[0-9A-F]/ {
    canonical_codes[++canonical_count] = hex($1)
    canonical[hex($1)] = $6
    canonical_parts[hex($1)] = add_sequence($6)
}

END {
    find_compositions()
    print "#include \"text/traits.h\""
    for (trait = 1; trait <= trait_count; trait++)
        print "_Static_assert(TRAIT_" trait_names[trait] " == " bit[trait_names[trait]] ", \"\");"
    write_table("trait", "uint16_t", traits)
    write_table("class", "uint8_t", classes)
    write_table("canonical", "uint16_t", canonical_parts)
    write_table("compatible", "uint16_t", compatible_parts)
    write_table("composition", "uint16_t", compositions)
    write_table("full_fold", "uint16_t", full_folds)
    print "const uint32_t unicode_sequences[] = {" sequences "};"
    printf "const uint16_t unicode_start_traits[] = {"
    for (start = 0; start < 4096; start++)
        printf "%d,", start_traits[start]
    print "};"
}
