#include "diagnosis/warnings.h"

static const struct {
    enum sign warning;
    const char *sentence;
} table[] = {
    {WARN_GZIP, "The body looks like gzip but was read as it is. Add the header Content-Encoding: "
                "gzip, or pass unpack=true."},
    {WARN_ZSTD, "The body looks like zstd but was read as it is. Add the header Content-Encoding: "
                "zstd, or pass unpack=true."},
    {WARN_UNMARKED_UTF16, "The text looks like UTF-16 with no byte-order mark. Pass "
                          "encoding=utf-16le or encoding=utf-16be."},
    {WARN_UNDECODED_MARK, "The text starts with a UTF-16 or UTF-32 byte-order mark but was read as "
                          "bytes. Pass encoding=auto."},
    {WARN_SINGLE_BYTES, "A pattern is not ASCII or is normalised, and the text is not valid UTF-8. "
                        "Name its encoding, as in encoding=windows-1252."},
    {WARN_UTF8_MARK, "The text starts with a UTF-8 byte-order mark, which is a part of its first "
                     "line, and which offsets count as 3 bytes or 1 character."},
    {WARN_JSON_AS_TEXT, "The application/json body was read as plain text, because the query names "
                        "the patterns. To use the JSON form, name them in the body. To search the "
                        "values of a document, pass format=json."},
    {WARN_FINAL_NEWLINE, "The text ends in a newline, which counts as a symbol. Use printf rather "
                         "than echo to leave it out."},
    {WARN_PACKED_TWICE,
     "The body was unpacked, and is still compressed. Take one layer off before you send it."},
    {WARN_XZ, "The body looks like xz but was read as it is. Pass unpack=true."},
    {WARN_BZIP2, "The body looks like bzip2 but was read as it is. Pass unpack=true."},
    {WARN_ZIP, "The body looks like a zip archive, such as docx or xlsx, whose text was not "
               "searched. Send it to /match or /grep as the body, with format=archive."},
    {WARN_7Z, "The body looks like a 7z archive, whose text was not searched. Extract it, and send "
              "its files as multipart parts."},
    {WARN_TAR,
     "The body looks like a tar archive. It was read as one text, headers and all, and compressed "
     "files in it were not searched. Send it to /match or /grep as the body, with format=archive."},
    {WARN_PDF, "The body looks like a PDF, whose text was not searched. Convert it first, as with "
               "pdftotext."},
    {WARN_FASTA, "The text looks like FASTA, where a match across a line end is missed. Send it to "
                 "/match as the body, with format=fasta."},
    {WARN_FASTQ, "The text looks like FASTQ, whose names and qualities were searched too. Send it "
                 "to /match as the body, with format=fastq."},
    {WARN_FORM_FIELDS, "The body looks like form fields, and was read in its encoded form, with + "
                       "and %XX. Send the text itself as the body, or JSON."},
    {WARN_JSON_ANALYZED, "The body looks like a JSON request but was analysed as plain text. Send "
                         "it with Content-Type: application/json."},
    {WARN_SHIFT_JIS,
     "Shift_JIS reads the backslash and the tilde as a yen sign and an overline, and a few signs "
     "unlike Windows. If the text is from Windows, pass encoding=CP932."},
    {WARN_EUC_JP, "EUC-JP reads the wave dash and a few other signs unlike Windows. If the text is "
                  "from Windows, pass encoding=EUC-JP-MS."},
    {WARN_GB2312, "GB2312 reads the middle dot and the long dash unlike Windows. If the text is "
                  "from Windows, pass encoding=GBK."},
    {WARN_JOHAB,
     "JOHAB reads the backslash as a won sign. Search for that, or convert the text first."},
    {WARN_ISO_8859, "This encoding reads the bytes 80 to 9F as control codes, where Windows has "
                    "quotes, dashes and the euro sign. If the text is from Windows, name its code "
                    "page, as in encoding=windows-1252."},
    {WARN_DOUBLE_BYTES,
     "A pattern is not ASCII or is normalised, and the text is not valid UTF-8. It looks like "
     "Chinese, Japanese or Korean. Name its encoding, as in encoding=GBK, Big5, CP932 or CP949."},
    {WARN_EVENTS_AS_TEXT,
     "The text/event-stream body was read as plain text, so a match that is spread over events is "
     "missed. On /replace, pass format=sse with `join`."},
    {WARN_NDJSON_AS_TEXT,
     "The application/x-ndjson body was read as plain text, with its names and escapes. To search "
     "its values, pass format=ndjson."},
    {WARN_UNMARKED_UTF32, "The text looks like UTF-32 with no byte-order mark. Pass "
                          "encoding=utf-32le or encoding=utf-32be."},
};

const char *warning_text(unsigned warnings) {
    size_t row = 0;
    while (row + 1 < COUNT_OF(table) && !(table[row].warning & warnings))
        row++;
    return table[row].sentence;
}

bool warn_of(struct scope *scope, struct warning **list, unsigned signs) {
    for (; signs; signs &= signs - 1)
        if (!warnings_add(scope, list, warning_text(signs)))
            return false;
    return true;
}

struct obstacle obstacle_of(unsigned sign, bool was_unpacked) {
    if (sign & WARN_COMPRESSED)
        return was_unpacked
                   ? (struct obstacle){"compressed twice", "Take one layer off before you send it."}
                   : (struct obstacle){"compressed", "Pass unpack=true."};
    switch (sign) {
    case WARN_ZIP:
        return (struct obstacle){"a zip archive",
                                 "/match and /grep read its files with format=archive. For "
                                 "/replace, extract them first."};
    case WARN_7Z:
        return (struct obstacle){"a 7z archive", "Extract it first, or pack it as tar or zip."};
    case WARN_PDF:
        return (struct obstacle){"a PDF", "Convert it first, as with pdftotext."};
    case WARN_UNDECODED_MARK:
        return (struct obstacle){"UTF-16 or UTF-32", "Pass encoding=auto."};
    case WARN_UNMARKED_UTF32:
        return (struct obstacle){"UTF-32 with no byte-order mark",
                                 "Pass encoding=utf-32le or encoding=utf-32be."};
    default:
        return (struct obstacle){"UTF-16 with no byte-order mark",
                                 "Pass encoding=utf-16le or encoding=utf-16be."};
    }
}
