#include "input/known_encodings.h"

#include <iconv.h>

enum { MAX_ENCODINGS = 256 };

struct known_encoding {
    struct known_encoding *next;
    iconv_t converter;
    struct quirks quirks;
    char name[ENCODING_NAME_SIZE];
};

static bool keep(struct known_encodings *known, struct scope *scope, const char *name,
                 const struct quirks *quirks) {
    struct known_encoding *kept =
        scope_charge(scope, ICONV_BYTES) ? scope_array(scope, 1, sizeof *kept) : NULL;
    if (!kept)
        return false;
    *kept = (struct known_encoding){known->first, iconv_open("UTF-8", name), *quirks, ""};
    if ((intptr_t)kept->converter == -1) {
        free(kept);
        return refuse_out_of_memory(scope);
    }
    (void)snprintf(kept->name, sizeof kept->name, "%s", name);
    known->first = kept;
    return true;
}

bool known_encodings_note(struct known_encodings *known, struct scope *scope, const char *name,
                          struct quirks *quirks) {
    size_t count = 0;
    for (const struct known_encoding *old = known ? known->first : NULL; old; old = old->next) {
        if (strcasecmp(old->name, name) == 0) {
            *quirks = old->quirks;
            return true;
        }
        count++;
    }
    if (count == MAX_ENCODINGS)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "The parts name more than %d encodings. Send them in several requests.",
                      MAX_ENCODINGS);
    return (quirks_open(quirks, name) || refuse_out_of_memory(scope)) &&
           (!known || keep(known, scope, name, quirks));
}

void known_encodings_free(struct known_encodings *known, struct scope *scope) {
    while (known->first) {
        struct known_encoding *first = known->first;
        known->first = first->next;
        iconv_close(first->converter);
        scope_refund(scope, sizeof *first + ICONV_BYTES);
        free(first);
    }
}
