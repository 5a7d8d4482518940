/* The thread that keeps the copy up to date. It compares versions when it is notified, and every
 * few seconds too, since notifications are lost with a connection and do not pass a pooler. */
#ifndef KMPD_DATABASE_FOLLOWER_H
#define KMPD_DATABASE_FOLLOWER_H

#include "database/copy.h"

struct follower {
    struct copy *copy;
    const struct limits *limits;
    atomic_uint_least64_t *memory; /* of all requests, which it draws on too */

    pthread_t thread;
    int alarm; /* an eventfd that ends its waiting */
    atomic_bool has_tried;
    char reported[MAX_DETAIL]; /* the fault that was logged last */
};

/* The caller sets the first three members. Waits a little for the first comparison. */
bool follower_start(struct follower *follower);
/* False if it is in the middle of long work, and so still uses the copy. */
bool follower_stop(struct follower *follower);

#endif
