/* What every stage of a request shares: the limits, its share of the budgets, and its first error.
 * A function that takes a scope and returns false or NULL has put the reason there. */
#ifndef KMPD_BASE_SCOPE_H
#define KMPD_BASE_SCOPE_H

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/bytes.h"
#include "base/limits.h"

/* A request can change threads in any call that takes its scope. glibc's errno would not follow,
 * since it lets the compiler keep the address. */
#undef errno
#define errno (*errno_of_this_thread())
int *errno_of_this_thread(void);

/* http/problem.c has the status and code of each. */
enum problem {
    PROBLEM_NONE,
    PROBLEM_JSON,
    PROBLEM_REQUEST,
    PROBLEM_UNAUTHORIZED,
    PROBLEM_FORBIDDEN,
    PROBLEM_NOT_FOUND,
    PROBLEM_METHOD,
    PROBLEM_TIMEOUT,
    PROBLEM_PRECONDITION,
    PROBLEM_TOO_LARGE,
    PROBLEM_URL_TOO_LONG,
    PROBLEM_MEDIA_TYPE,
    PROBLEM_DOUBTFUL,
    PROBLEM_DAMAGED_SET,
    PROBLEM_STORAGE,
    PROBLEM_NOT_IMPLEMENTED,
    PROBLEM_BUSY,
    PROBLEM_NO_SPACE,
    PROBLEM_CLIENT_LEFT /* never sent */
};

enum { MAX_DETAIL = 1024 };

/* One request's part of a total that all requests draw on. */
struct account {
    atomic_uint_least64_t *total;
    uint64_t used, drawn;
};

struct scope {
    const struct limits *limits;
    struct task *task; /* for work/pace.h; NULL outside a step */
    struct account memory, spool;
    struct warning *warnings; /* base/warnings.h; those of the answer as a whole */
    bool is_strict;           /* a warning is a problem */
    enum problem problem;
    char detail[MAX_DETAIL];
};

/* Records the problem, unless there is one already. The detail says why, and what to do. */
void scope_note(struct scope *scope, enum problem problem, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* The same as an expression that is false. */
#define refuse(...) (scope_note(__VA_ARGS__), false)

static inline bool refuse_out_of_memory(struct scope *scope) {
    return refuse(scope, PROBLEM_BUSY, "The server ran out of memory. Try again shortly.");
}

/* Forgets the problem, so that another way can be tried. False if the client has left. */
bool scope_forgive(struct scope *scope);

/* True for KMP_OK. */
bool scope_check(struct scope *scope, kmp_status status);

bool scope_charge(struct scope *scope, uint64_t bytes);
void scope_refund(struct scope *scope, uint64_t bytes);
bool scope_charge_spool(struct scope *scope, uint64_t bytes);
void scope_refund_spool(struct scope *scope, uint64_t bytes);
/* Brings the charge for something that grows from `*charged` up to `bytes`. */
bool scope_track(struct scope *scope, uint64_t *charged, uint64_t bytes);
/* Gives back all that was charged. */
void scope_settle(struct scope *scope);

/* Charged, uninitialised memory, to be freed with free(). */
void *scope_array(struct scope *scope, size_t count, size_t item_size);

#endif
