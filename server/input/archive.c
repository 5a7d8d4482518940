/* Tells by its first bytes whether a text is an archive. If not, it goes on as it is. If so, it
 * takes a detour, on which another stage of this kind looks at each of its files:
 *
 *     archive -+-------------------------------------+-> the next stage
 *              +-> tar or zip -> unpack -> archive --+
 */
#include "diagnosis/tar_header.h"
#include "diagnosis/warnings.h"
#include "input/archive_reader.h"
#include "input/stages.h"

enum { MAX_DEPTH = 4 };

struct archive_fork {
    struct link link;
    struct stage detour; /* from `unpack` on it is kept for the next archive */
    size_t detour_length;
    struct text_head head;
    enum { UNDECIDED, ONLY_ZEROS, PLAIN, ARCHIVE } way;
    uint64_t held; /* bytes in `start`, or zeros */
    uint8_t start[TAR_BLOCK];
};

static bool begin(void *self, const struct text_head *head) {
    struct archive_fork *fork = self;
    fork->head = *head;
    fork->way = UNDECIDED;
    fork->held = 0;
    return true;
}

static struct stage chosen(const struct archive_fork *fork) {
    return fork->way == ARCHIVE ? fork->detour : fork->link.next;
}

static bool extend_detour(struct archive_fork *fork, const struct stage_type *type) {
    if (!fork->detour_length)
        fork->detour = fork->link.next;
    bool extended = stage_prepend(&fork->detour, type, fork->link.intake);
    fork->detour_length += extended;
    return extended;
}

static bool open_detour(struct archive_fork *fork, const struct stage_type *members) {
    if (fork->head.depth == MAX_DEPTH)
        return intake_warn(fork->link.intake, fork->head.name,
                           "is an archive inside %d others, and only its bytes were searched. "
                           "Extract it, and send it by itself.",
                           MAX_DEPTH);
    fork->way = ARCHIVE;
    fork->link.intake->open_archives++;
    return (fork->detour_length ||
            (extend_detour(fork, &archive_stage) && extend_detour(fork, &unpack_stage))) &&
           extend_detour(fork, members);
}

/* `members` is NULL for a text that is no archive. */
static bool choose(struct archive_fork *fork, const struct stage_type *members) {
    bool holds_zeros = fork->way == ONLY_ZEROS;
    fork->way = PLAIN;
    if ((members && !open_detour(fork, members)) || !stage_begin(chosen(fork), &fork->head))
        return false;
    return holds_zeros ? stage_push_zeros(chosen(fork), fork->link.scope, fork->held)
                       : stage_push(chosen(fork), (struct bytes){fork->start, fork->held});
}

static bool look_at_start(struct archive_fork *fork) {
    struct bytes start = {fork->start, fork->held};
    if (signature_of(start) == WARN_ZIP)
        return choose(fork, &zip_stage);
    if (!may_be_tar_header(start))
        return choose(fork, NULL);
    if (start.size < TAR_BLOCK)
        return true;
    /* An empty tar is nothing but zeros. Among members, an empty disk image is likelier. */
    if (bytes_are_zeros(start) && fork->head.depth == 0) {
        fork->way = ONLY_ZEROS;
        return true;
    }
    return choose(fork, is_tar_header(start) ? &tar_stage : NULL);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct archive_fork *fork = self;
    struct bytes piece = {bytes, size};
    if (fork->way == UNDECIDED && size) {
        size_t taken = min_u64(size, TAR_BLOCK - fork->held);
        memcpy(fork->start + fork->held, bytes, taken);
        fork->held += taken;
        piece = bytes_after(piece, taken);
        if (!look_at_start(fork))
            return false;
    }
    if (fork->way == ONLY_ZEROS && bytes_are_zeros(piece)) {
        fork->held += piece.size;
        return true;
    }
    return piece.size == 0 ||
           ((fork->way != ONLY_ZEROS || choose(fork, NULL)) && stage_push(chosen(fork), piece));
}

static bool end(void *self) {
    struct archive_fork *fork = self;
    if (fork->way == ONLY_ZEROS && fork->held % TAR_BLOCK == 0 && fork->held > TAR_BLOCK)
        return true;
    if (fork->way == UNDECIDED && is_tar_header((struct bytes){fork->start, fork->held}))
        return refuse_archive(fork->link.scope, false, "it ends in its first header");
    if ((fork->way < PLAIN && !choose(fork, NULL)) || !stage_end(chosen(fork)))
        return false;
    if (fork->way == ARCHIVE) {
        stage_remove(&fork->detour);
        fork->detour_length--;
        fork->link.intake->open_archives--;
    }
    return true;
}

static void free_detour(void *self) {
    for (struct archive_fork *fork = self; fork->detour_length; fork->detour_length--)
        stage_remove(&fork->detour);
}

const struct stage_type archive_stage = {sizeof(struct archive_fork), begin, push, end,
                                         .free = free_detour};
