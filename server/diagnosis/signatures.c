#include "diagnosis/signatures.h"

#include "diagnosis/warnings.h"

#define START(literal)                                                                             \
    { (const uint8_t *)(literal), sizeof(literal) - 1 }

/* `?` stands for any byte but a line end, and `#` for one from 50 to 5F. */
static const struct {
    struct bytes start;
    enum sign sign;
} signatures[] = {
    {START("\x1F\x8B\x08"), WARN_GZIP},
    {START("\x28\xB5\x2F\xFD"), WARN_ZSTD},
    {START("#*M\x18"), WARN_ZSTD}, /* a skippable frame, such as pzstd begins with */
    {START("\3757zXZ\0"), WARN_XZ},
    /* "BZh" could begin a text, so the mark of a block, or of the end, must follow. */
    {START("BZh?1AY&SY"), WARN_BZIP2},
    {START("BZh?\x17rE8P\x90"), WARN_BZIP2},
    {START("PK\3\4"), WARN_ZIP},
    {START("PK\5\6"), WARN_ZIP},
    {START("PK\7\10"), WARN_ZIP},
    {START("7z\xBC\xAF\x27\x1C"), WARN_7Z},
    {START("%PDF-"), WARN_PDF}};

static const struct {
    const char *name;
    struct bytes start;
} marks[] = {{"UTF-32LE", START("\xFF\xFE\0\0")},
             {"UTF-32BE", START("\0\0\xFE\xFF")},
             {"UTF-16LE", START("\xFF\xFE")},
             {"UTF-16BE", START("\xFE\xFF")},
             {"UTF-8", START(UTF8_MARK)}};

static bool fits(uint8_t wanted, uint8_t byte) {
    return wanted == '?' ? byte != '\n' : wanted == '#' ? byte >> 4 == 5 : byte == wanted;
}

/* As far as both go. */
static bool agrees(struct bytes start, struct bytes text) {
    for (size_t i = 0; i < start.size && i < text.size; i++)
        if (!fits(start.data[i], text.data[i]))
            return false;
    return true;
}

unsigned signature_of(struct bytes text) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (agrees(signatures[i].start, text) && text.size >= signatures[i].start.size)
            return signatures[i].sign;
    return 0;
}

bool may_become_signature(struct bytes start, unsigned signs) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if ((signatures[i].sign & signs) && start.size < signatures[i].start.size &&
            agrees(signatures[i].start, start))
            return true;
    return false;
}

const char *marked_encoding(struct bytes text) {
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (agrees(marks[i].start, text) && text.size >= marks[i].start.size)
            return marks[i].name;
    return NULL;
}

bool may_become_mark(struct bytes start) {
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (start.size < marks[i].start.size && agrees(marks[i].start, start))
            return true;
    return false;
}
