#include "core/support.h"
#include "text/reading.h"

enum { CODES = 0x110000 };

static FILE *open_data(const char *name) {
    char path[4096];
    const char *folder = getenv("UNICODE_DATA");
    (void)snprintf(path, sizeof path, "%s/%s", folder ? folder : "/usr/share/unicode", name);
    FILE *file = fopen(path, "r");
    CHECK(file != NULL);
    return file;
}

static void assert_match_both_ways(uint32_t code, uint32_t folded) {
    char one[8] = "", other[8] = "", text[256];
    utf8_encode(code, (uint8_t *)one);
    utf8_encode(folded, (uint8_t *)other);
    assert_int_equal(count_in(one, KMP_IGNORE_CASE, other), 1);
    assert_int_equal(count_in(other, KMP_IGNORE_CASE, one), 1);
    /* Long enough for the vector filters. */
    (void)snprintf(text, sizeof text, "%100s%100s.", one, other);
    assert_int_equal(count_in(one, KMP_IGNORE_CASE, text), 2);
    assert_int_equal(count_in(one, 0, text), 1);
}

TEST(folding_is_every_c_and_s_row_and_no_other) {
    FILE *file = open_data("CaseFolding.txt");
    size_t rows = 0, changed = 0;
    for (char line[512], *rest; fgets(line, sizeof line, file);) {
        uint32_t code = (uint32_t)strtoul(line, &rest, 16);
        if (strncmp(rest, "; C;", 4) != 0 && strncmp(rest, "; S;", 4) != 0)
            continue;
        uint32_t folded = (uint32_t)strtoul(rest + 4, NULL, 16);
        assert_int_equal(unicode_fold(code), folded);
        assert_int_equal(unicode_is_word(code), unicode_is_word(folded));
        assert_match_both_ways(code, folded);
        rows++;
    }
    assert_int_equal(fclose(file), 0);
    for (uint32_t code = 0; code < CODES; code++)
        changed += unicode_fold(code) != code;
    assert_true(rows > 1400);
    assert_int_equal(changed, rows);
}

/* UnicodeData.txt is not what the tables are made from, so it is a second witness. */
TEST(only_letters_marks_numbers_and_underscore_are_word_characters) {
    FILE *file = open_data("UnicodeData.txt");
    for (char line[512], *rest; fgets(line, sizeof line, file);) {
        uint32_t code = (uint32_t)strtoul(line, &rest, 16);
        bool could_be = code == '_' || strchr("LMN", strchr(rest + 1, ';')[1]);
        if (!could_be || code < 0xE00) /* Thai is the first script without spaces */
            assert_int_equal(unicode_is_word(code), could_be);
    }
    assert_int_equal(fclose(file), 0);
}

TEST(scripts_without_spaces_have_no_word_characters) {
    const char *const unspaced[] = {"中", "の", "カ", "ー", "ｶ", "々", "ก", "ກ", "ក", "က", "𠀀"};
    const char *const spaced[] = {"한", "é", "я", "א", "٣", "\u0301", "ａ"};
    char text[32];
    for (size_t i = 0; i < COUNT_OF(unspaced) + COUNT_OF(spaced); i++) {
        bool is_unspaced = i < COUNT_OF(unspaced);
        const char *character = is_unspaced ? unspaced[i] : spaced[i - COUNT_OF(unspaced)];
        (void)snprintf(text, sizeof text, "%sx%s", character, character);
        assert_int_equal(count_in("x", KMP_WHOLE_WORD, text), is_unspaced);
        assert_int_equal(count_in(character, KMP_WHOLE_WORD, text), 2 * is_unspaced);
    }
}

/* ---- Normal forms ---- */

enum { SOURCE, NFC, NFD, NFKC, NFKD, COLUMNS, COLUMN_ROOM = 256 };

static void parse_row(char *line, char columns[COLUMNS][COLUMN_ROOM]) {
    for (size_t i = 0; i < COLUMNS; i++, line++) {
        size_t size = 0;
        while (*line != ';')
            size += utf8_encode((uint32_t)strtoul(line, &line, 16), (uint8_t *)columns[i] + size);
        columns[i][size] = '\0';
    }
}

/* Character by character, as the reader does, so that this tests where characters end too. */
static void assert_read_as(unsigned flags, const char *source, const char *expected) {
    struct reading reading = reading_for(flags);
    const uint8_t *text = (const uint8_t *)source;
    uint8_t read[COLUMN_ROOM + MAX_SPELLING];
    size_t filled = 0;
    for (size_t size = strlen(source), next; size; text += next, size -= next) {
        next = reading_next(&reading, text, size).size;
        filled += reading_spell(&reading, text, next, read + filled);
    }
    read[filled] = '\0';
    assert_string_equal((const char *)read, expected);
}

TEST(normal_forms_are_those_of_unicodes_own_test) {
    const char *command = "bzcat -f \"${UNICODE_DATA:-/usr/share/unicode}\"/NormalizationTest.txt*";
    FILE *file = popen(command, "r"); /* NOLINT(cert-env33-c): Debian ships the file compressed */
    char line[2048], columns[COLUMNS][COLUMN_ROOM];
    size_t rows = 0;
    while (file && fgets(line, sizeof line, file)) {
        if (*line == '#' || *line == '@')
            continue;
        parse_row(line, columns);
        for (size_t i = 0; i < COLUMNS; i++) {
            assert_read_as(KMP_NFC, columns[i], columns[i < NFKC ? NFC : NFKC]);
            assert_read_as(KMP_NFKC, columns[i], columns[NFKC]);
        }
        rows++;
    }
    assert_true(file && pclose(file) == 0 && rows > 18000);
}

/* The reader passes over a code that reading_leaves, and sizes its buffers by the others. */
TEST(a_code_that_is_left_alone_would_not_change) {
    const unsigned every_step = KMP_NFKC | KMP_IGNORE_CASE | KMP_IGNORE_ACCENTS;
    struct reading reading = reading_for(every_step);
    for (uint32_t code = 0; code < CODES; code = code == 0xD7FF ? 0xE000 : code + 1) {
        uint8_t sent[UTF8_MAX], read[MAX_SPELLING];
        size_t size = utf8_encode(code, sent);
        struct codes codes = {1, {code}};
        codes_decompose(&codes, true);
        codes_fold(&codes, true);
        codes_drop_accents(&codes);
        codes_compose(&codes);
        if (reading_leaves(&reading, code))
            assert_true(codes.count == 1 && codes.each[0] == code);
        else
            assert_true(reading_spell(&reading, sent, size, read) <= MAX_CODE_SPELLING);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folding_is_every_c_and_s_row_and_no_other),
        cmocka_unit_test(only_letters_marks_numbers_and_underscore_are_word_characters),
        cmocka_unit_test(normal_forms_are_those_of_unicodes_own_test),
        cmocka_unit_test(a_code_that_is_left_alone_would_not_change),
        cmocka_unit_test(scripts_without_spaces_have_no_word_characters)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
