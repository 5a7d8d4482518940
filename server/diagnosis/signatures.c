#include "diagnosis/signatures.h"

#include "diagnosis/warnings.h"

#define START(literal)                                                                             \
    { (const uint8_t *)(literal), sizeof(literal) - 1 }

static const struct signature signatures[] = {
    {START("\x1F\x8B\x08"), &gzip_codec, WARN_GZIP},
    {START("\x28\xB5\x2F\xFD"), &zstd_codec, WARN_ZSTD},
    {START("P*M\x18"), &zstd_codec, WARN_ZSTD}, /* the skippable frame that pzstd begins with */
    {START("\3757zXZ\0"), &xz_codec, WARN_XZ},
    /* "BZh" could begin a text, so the mark of a block, or of the end, must follow. */
    {START("BZh?1AY&SY"), &bzip2_codec, WARN_BZIP2},
    {START("BZh?\x17rE8P\x90"), &bzip2_codec, WARN_BZIP2},
    {START("PK\3\4"), NULL, WARN_ZIP},
    {START("PK\5\6"), NULL, WARN_ZIP},
    {START("PK\7\10"), NULL, WARN_ZIP},
    {START("7z\xBC\xAF\x27\x1C"), NULL, WARN_7Z},
    {START("%PDF-"), NULL, WARN_PDF}};

/* As far as both go. */
static bool agrees(const struct signature *signature, struct bytes text) {
    const uint8_t *start = signature->start.data;
    for (size_t i = 0; i < signature->start.size && i < text.size; i++)
        if (start[i] != text.data[i] && (start[i] != '?' || text.data[i] == '\n'))
            return false;
    return true;
}

const struct signature *signature_of(struct bytes text) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (agrees(&signatures[i], text) && text.size >= signatures[i].start.size)
            return &signatures[i];
    return NULL;
}

bool may_become_packed(struct bytes start) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (signatures[i].codec && start.size < signatures[i].start.size &&
            agrees(&signatures[i], start))
            return true;
    return false;
}
