/* Cursors: what ties one to a request, and its form in `cursor`. */
#ifndef KMPD_ROUTES_CURSORS_H
#define KMPD_ROUTES_CURSORS_H

#include "routes/search_lists.h"

static inline bool has_cursors(const struct options *options) {
    return options->of[OPT_MORE].number || options->of[OPT_CURSOR].given;
}

/* These tie a stream's cursors to what changes the answer, but is unknown to the library. The first
 * is for a new stream, and the second for each list that it has just been given. */
bool cursor_prepare(const struct options *options, kmp_stream *stream);
bool cursor_bind_list(struct scope *scope, kmp_stream *stream, const struct search_list *list);

/* Once the stream has all its options. It may call the stream's callbacks. */
bool cursor_restore(struct scope *scope, kmp_stream *stream, struct bytes token);
/* The token, for free(), or NULL. Unless it comes back in JSON, it must fit in a URL. */
char *cursor_save(struct scope *scope, kmp_stream *stream, bool is_for_json);

#endif
