/* What the routes of /sets/NAME share. */
#ifndef KMPD_ROUTES_SETS_H
#define KMPD_ROUTES_SETS_H

#include "routes/routes.h"
#include "sets/store.h"

/* The first member of each one's state. */
struct set_job {
    struct set_name name;
    struct set_tag tag;
    struct set_contents contents; /* read, or about to be written */
    struct compiled compiled;     /* those, with the set's own options */
};

bool set_job_open(struct request *request);
void set_job_close(void *state);

/* Refuses a body that says that it is only a part. */
bool check_whole_body(struct request *request);

/* Compiles the job's contents, as store_prepare does. */
bool compile_set_contents(struct request *request);
/* Raises the warnings about what that has compiled. */
bool warn_of_set_contents(struct request *request);

void reply_set_tag(struct request *request, const struct set_header *header);
/* Begins the answer: the name and the size. */
void write_set_summary(struct answer *answer, const struct set_name *name, uint64_t size);

/* Locks the store, and checks If-Match and If-None-Match. End the change only after success. */
bool begin_set_change(struct request *request, struct change *change);
/* Stores the job's contents. The answer must be written, so that nothing can fail afterwards. */
bool commit_set_change(struct request *request, struct change *change);

#endif
