#include "input/intake.h"

#include <stdarg.h>

#include "text/utf8.h"

/* Beginning a part or a member takes about as long as unpacking and searching RESTART_BYTES. The
 * first are free, so that low settings still let ordinary requests through. */
enum { RESTART_BYTES = 8 * 1024, FREE_RESTARTS = 1000 };

static bool is_within_ratio(const struct text_intake *intake, uint64_t bytes) {
    const struct limits *limits = intake->scope->limits;
    return bytes <= limits->unpack_free || bytes / limits->max_unpack_ratio <= intake->received;
}

static bool allows_restarts(const struct text_intake *intake) {
    uint64_t charged = minus_or_zero(intake->restarts, FREE_RESTARTS) * RESTART_BYTES;
    return !intake->unpacked || is_within_ratio(intake, intake->unpacked + charged) ||
           refuse(intake->scope, PROBLEM_TOO_LARGE,
                  "The body unpacks to more than %lu times its size, with each of its %lu parts "
                  "and members counted as %d bytes. Send it uncompressed, or raise "
                  "max-unpack-ratio.",
                  intake->scope->limits->max_unpack_ratio, intake->restarts, RESTART_BYTES);
}

bool intake_count_unpacked(struct text_intake *intake, uint64_t bytes, const char *packing) {
    intake->unpacked += bytes;
    return is_within_ratio(intake, intake->unpacked)
               ? allows_restarts(intake)
               : refuse(intake->scope, PROBLEM_TOO_LARGE,
                        "The %s body unpacks to more than %lu times its size. Send it "
                        "uncompressed, or raise max-unpack-ratio.",
                        packing, intake->scope->limits->max_unpack_ratio);
}

bool intake_count_part(struct text_intake *intake) {
    intake->restarts++;
    return ++intake->parts <= MAX_PARTS
               ? allows_restarts(intake)
               : refuse(intake->scope, PROBLEM_TOO_LARGE,
                        "The body has more than %d parts or files. Send them in several requests.",
                        MAX_PARTS);
}

/* Of a long path, the end tells most. */
static struct shown show_path(struct bytes name) {
    enum { ROOM = sizeof(struct shown) - 2 * sizeof "..." };
    if (name.size <= ROOM + strlen("..."))
        return show(name);
    struct bytes tail = bytes_after(name, name.size - ROOM);
    while (tail.size && utf8_is_continuation(tail.data[0]))
        tail = bytes_after(tail, 1);
    struct shown shown;
    (void)snprintf(shown.text, sizeof shown.text, "...%.*s", ROOM, show(tail).text);
    return shown;
}

bool intake_warn(struct text_intake *intake, struct bytes name, const char *format, ...) {
    char sentence[MAX_DETAIL];
    int used = snprintf(sentence, sizeof sentence, "The member `%s` ", show_path(name).text);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence + used, sizeof sentence - (size_t)used, format, arguments);
    va_end(arguments);
    return warnings_add(intake->scope, &intake->warnings, sentence);
}

bool intake_blame(struct text_intake *intake, const char *kind, struct bytes name) {
    struct scope *scope = intake->scope;
    size_t used = strlen(scope->detail);
    /* Under `strict`, the detail is the warning and nothing else. */
    if (!intake->is_blamed && intake->takes_many && name.size && scope->problem != PROBLEM_DOUBTFUL)
        (void)snprintf(scope->detail + used, sizeof scope->detail - used, " The %s is `%s`.", kind,
                       show_path(name).text);
    intake->is_blamed = true;
    return false;
}
