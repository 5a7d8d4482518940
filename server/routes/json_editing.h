/* A replacing stream whose matches are applied to the JSON that its text came from. */
#ifndef KMPD_ROUTES_JSON_EDITING_H
#define KMPD_ROUTES_JSON_EDITING_H

#include "routes/search_stream.h"
#include "json/editor.h"

struct editing {
    struct search_stream search;
    struct json_editor editor;
};

/* It must stay where it is. Close it after a failure too. */
bool editing_open(struct editing *editing, struct search_job *job);
void editing_close(struct editing *editing);

/* Searches the text's next bytes, whose source is `part`. */
bool editing_feed(struct editing *editing, struct source_part *part, struct bytes text);
/* Ends the text, so that all its parts are done. Another may follow. */
bool editing_finish(struct editing *editing);

/* Replaces all of a part, which has no escapes, as one match. */
bool editing_replace_whole(struct editing *editing, struct source_part *part, uint32_t pattern);

#endif
