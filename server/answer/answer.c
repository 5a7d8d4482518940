#include "answer/answer.h"

#include <fcntl.h>
#include <stdarg.h>
#include <unistd.h>

#include "base/files.h"
#include "work/pace.h"

#define MAX_IN_MEMORY (MIB + MAX_RESERVE)
#define FIRST_CAPACITY 1000
/* Once it is spooling, writes of this size gain nothing from the buffer. */
#define DIRECT_WRITE (16 * KIB)

void answer_init(struct answer *answer, struct scope *scope) {
    *answer = (struct answer){.scope = scope, .advice = "Ask for less", .file = -1};
}

void answer_free(struct answer *answer) {
    buffer_free(answer->scope, &answer->buffer);
    if (answer->file >= 0)
        discard_file(answer->file, answer->spooled);
    answer_init(answer, answer->scope);
}

uint64_t answer_size(const struct answer *answer) {
    return answer->spooled + answer->buffer.size - answer->skipped;
}

static bool stays_within_limit(struct answer *answer, size_t more) {
    uint64_t limit = answer->scope->limits->max_answer;
    return answer_size(answer) + more <= limit ||
           refuse(answer->scope, PROBLEM_TOO_LARGE,
                  "The answer would be larger than %lu bytes. %s, or raise max-answer.", limit,
                  answer->advice);
}

static bool refuse_spool_error(struct answer *answer) {
    int error = errno;
    enum problem problem = error == EMFILE || error == ENFILE ? PROBLEM_BUSY : PROBLEM_STORAGE;
    return refuse(answer->scope, is_out_of_space(error) ? PROBLEM_NO_SPACE : problem,
                  "An answer over 1 MiB waits in the spool folder, which cannot be written: %s. "
                  "%s, or give the server a spool-dir with room.",
                  strerror(error), answer->advice);
}

static int open_nameless(const char *folder) {
    int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file >= 0 || (errno != EOPNOTSUPP && errno != EISDIR))
        return file;
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/kmpd-XXXXXX", folder);
    file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

static bool spool(struct answer *answer, const void *bytes, size_t size) {
    if (!scope_charge_spool(answer->scope, size))
        return false;
    if (answer->file < 0)
        answer->file = open_nameless(answer->scope->limits->spool_dir);
    if (answer->file < 0 || !write_all(answer->file, bytes, size))
        return refuse_spool_error(answer);
    answer->spooled += size;
    return true;
}

static bool spool_buffer(struct answer *answer) {
    if (!spool(answer, answer->buffer.data, answer->buffer.size))
        return false;
    answer->buffer.size = 0;
    return true;
}

/* Before the answer is spooled, or refused as too large. */
static bool drain_if_full(struct answer *answer, size_t more) {
    bool is_full = answer->buffer.size + more > MAX_IN_MEMORY ||
                   answer_size(answer) > answer->scope->limits->max_answer;
    return !is_full || (pace(answer->scope) && (!answer->drain || answer->drain(answer->user)));
}

uint8_t *answer_make_room(struct answer *answer, size_t size) {
    struct buffer *buffer = &answer->buffer;
    if (answer->scope->problem || !drain_if_full(answer, size) || !stays_within_limit(answer, 0))
        return NULL;
    if (!buffer->data) {
        if (!buffer_reserve(answer->scope, buffer, FIRST_CAPACITY, FIRST_CAPACITY))
            return NULL;
        memset(buffer->data, ' ', ANSWER_HEADROOM);
        buffer->size = answer->skipped = ANSWER_HEADROOM;
    }
    bool has_room = buffer->size + size > MAX_IN_MEMORY
                        ? spool_buffer(answer)
                        : buffer_reserve(answer->scope, buffer, buffer->size + size, MAX_IN_MEMORY);
    return has_room ? buffer->data + buffer->size : NULL;
}

bool answer_write(void *self, const void *bytes, size_t size) {
    struct answer *answer = self;
    if (answer->file >= 0 && size >= DIRECT_WRITE && !answer->drain)
        return !answer->scope->problem && pace(answer->scope) && stays_within_limit(answer, size) &&
               spool_buffer(answer) && spool(answer, bytes, size);
    for (size_t done = 0, part; done < size; done += part) {
        part = min_u64(size - done, MAX_RESERVE);
        uint8_t *out = answer_reserve(answer, part);
        if (!out)
            return false;
        answer_advance(answer, mempcpy(out, (const uint8_t *)bytes + done, part));
    }
    return true;
}

void answer_format(struct answer *answer, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    answer_text(answer, text);
}

void answer_prepend(struct answer *answer, const void *bytes, size_t size) {
    if (answer->scope->problem || !answer_reserve(answer, 1))
        return;
    answer->skipped -= size;
    if (answer->file < 0)
        memcpy(answer->buffer.data + answer->skipped, bytes, size);
    else if (pwrite(answer->file, bytes, size, (off_t)answer->skipped) != (ssize_t)size)
        refuse_spool_error(answer);
}

bool answer_close(struct answer *answer) {
    if (answer->scope->problem || !stays_within_limit(answer, 0))
        return false;
    if (answer->file < 0)
        return true;
    bool spooled = spool_buffer(answer);
    buffer_free(answer->scope, &answer->buffer);
    return spooled;
}

bool answer_peek(const struct answer *answer, uint8_t *out, size_t size) {
    size_t in_file = min_u64(size, minus_or_zero(answer->spooled, answer->skipped));
    if (size > in_file)
        memcpy(out + in_file, answer->buffer.data + (answer->skipped + in_file - answer->spooled),
               size - in_file);
    return !in_file ||
           pread(answer->file, out, in_file, (off_t)answer->skipped) == (ssize_t)in_file;
}

void answer_consume(struct answer *answer, size_t size) {
    answer->skipped += size;
    if (answer->file >= 0 && answer->skipped >= answer->spooled) {
        discard_file(answer->file, answer->spooled);
        scope_refund_spool(answer->scope, answer->spooled);
        answer->skipped -= answer->spooled;
        answer->spooled = 0;
        answer->file = -1;
    }
    if (answer_size(answer) == 0)
        answer->skipped = answer->buffer.size = 0;
}

void answer_drop_partial_line(struct answer *answer, size_t kept) {
    struct buffer *buffer = &answer->buffer;
    while (buffer->size && answer_size(answer) > kept && buffer->data[buffer->size - 1] != '\n')
        buffer->size--;
}
