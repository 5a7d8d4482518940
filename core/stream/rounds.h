/* One list's search in a stream that merges. The text as sent is round 0. With KMP_UNESCAPE, rounds
 * 1 and 2 are that text with its escapes undone once and twice. Each round has a track for the
 * patterns, and one for each list of allowed phrases. What they find is kept by offsets as sent.
 *
 * Far from any escape, a round would find just what the one below it finds. It then sleeps. At the
 * next escape it wakes, and starts where the lower round's tracks would restart. */
#ifndef KMP_ROUNDS_H
#define KMP_ROUNDS_H

#include "stream/lists.h"
#include "stream/row.h"
#include "stream/undo.h"

enum { MAX_ROUNDS = 3, MAX_TRACKS = 1 + KMP_MAX_ALLOW };

/* What the searches of a stream have in common. */
struct common_ground {
    const struct window *window;
    const struct kernels *kernels;
    struct effort *effort;
    struct reporter *counter; /* as for a judge */
    bool is_resumable;
    bool wants_equal_keys; /* all of a group, and not only its first */
    bool wants_shorter;    /* all that end together, and not only the longest */

    /* Text that is read again yields occurrences again. These two say which are new. */
    uint64_t merged_to; /* those that end after this */
    uint64_t floor;     /* and start here or later */
};

struct track {
    struct row row;
    struct judge judge;
    struct round *round;
    struct restart restart; /* at the round's `needed` */
    uint64_t fed;           /* how far it has come in the round's text */
    bool has_begun;
    struct backlog found; /* patterns: occurrences that are not merged yet */
    struct cover cover;   /* phrases */
};

struct round {
    struct list_search *search;
    const struct round *lower; /* NULL for round 0, which has no undoer either */
    struct undoer undoer;
    const struct window *window;
    uint64_t needed; /* nothing that is undecided starts before this offset of its text */
    struct track tracks[MAX_TRACKS];
};

struct list_search {
    const struct searched_list *list;
    const struct common_ground *common;
    size_t round_count, track_count;
    size_t awake; /* this many rounds, from round 0 */
    struct round rounds[];
};

/* NULL if out of memory. */
struct list_search *search_new(const struct searched_list *list,
                               const struct common_ground *common);
void search_free(struct list_search *search);
size_t search_memory(const struct list_search *search);

/* These three return false if out of memory. */

/* Starts round 0 at `origin`, with the others asleep. */
bool search_start(struct list_search *search, uint64_t origin);
/* Starts a round's tracks, each at its `restart`. */
bool round_start_tracks(struct round *round);
/* Searches what has come into the common window, and finishes if that has ended. */
bool search_advance(struct list_search *search);

/* Every occurrence that ends by this offset is in its track's `found`, or was. */
uint64_t search_frontier(const struct list_search *search);
/* No occurrence that is not merged yet starts before this. */
uint64_t search_earliest(const struct list_search *search);
/* No phrase that is not in its track's cover yet starts before this. */
uint64_t search_phrases_earliest(const struct list_search *search);
/* An occurrence with this end is allowed if it starts here or later. Ends only grow. */
uint64_t search_allowed_from(struct list_search *search, uint64_t end);

/* Given that nothing starts before `earliest` any more, says from where the text is still needed.
 */
uint64_t search_looks_back_to(struct list_search *search, uint64_t earliest);
/* Lets go of the text before `needed`, and puts rounds to sleep that have nothing of their own. */
void search_forget(struct list_search *search, uint64_t needed);

#endif
