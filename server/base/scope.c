#include "base/scope.h"

#include <stdarg.h>

#include "base/heap.h"
#include "base/warnings.h"

/* Memory is drawn in steps of this size, so that small charges touch nothing shared. */
#define MEMORY_STEP (16 * KIB)

__attribute__((noinline)) int *errno_of_this_thread(void) {
    __asm__ volatile(""); /* or the compiler would find that this call, too, can be left out */
    return __errno_location();
}

void scope_note(struct scope *scope, enum problem problem, const char *format, ...) {
    if (scope->problem)
        return;
    scope->problem = problem;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(scope->detail, sizeof scope->detail, format, arguments);
    va_end(arguments);
}

bool scope_forgive(struct scope *scope) {
    if (scope->problem != PROBLEM_CLIENT_LEFT)
        scope->problem = PROBLEM_NONE;
    return !scope->problem;
}

bool scope_check(struct scope *scope, kmp_status status) {
    switch (status) {
    case KMP_OK:
        return true;
    case KMP_ERR_MEMORY:
        return refuse_out_of_memory(scope);
    case KMP_ERR_TOO_LARGE:
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "The patterns are too large to index. Split the list.");
    case KMP_ERR_CURSOR_DAMAGED:
        return refuse(scope, PROBLEM_REQUEST,
                      "`cursor` is damaged. Pass it exactly as the last answer gave it.");
    case KMP_ERR_CURSOR_FOREIGN:
        return refuse(
            scope, PROBLEM_REQUEST,
            "`cursor` was made for other patterns or options, or its set has changed since. "
            "Repeat those of the stream's first request, or start a new stream.");
    case KMP_ERR_CURSOR_STALE:
        return refuse(
            scope, PROBLEM_REQUEST,
            "`cursor` was made before its set changed. Pass follow_set=true to go on with "
            "the set as it is now, or start a new stream.");
    case KMP_ERR_CURSOR_VERSION:
        return refuse(scope, PROBLEM_REQUEST,
                      "`cursor` was made by a later release of kmpd. Upgrade this server.");
    case KMP_ERR_TOO_DENSE:
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "Too many entries end at the same places in this text, as `a`, `aa` and `aaa` "
            "do, and these options judge each one. Take such nested entries out of the "
            "list, or search one list without `allow`, `syntax` and `unescape`.");
    default: /* a callback of ours has already given the reason */
        return refuse(scope, PROBLEM_REQUEST, "The search failed: %s.", kmp_status_text(status));
    }
}

static bool draw(struct account *account, uint64_t wanted, uint64_t limit) {
    uint64_t more = wanted - account->drawn, total = atomic_load(account->total);
    do {
        if (more > limit - total)
            return false;
    } while (!atomic_compare_exchange_weak(account->total, &total, total + more));
    account->drawn = wanted;
    return true;
}

static void give_back(struct account *account) {
    if (account->drawn > account->used)
        atomic_fetch_sub(account->total, account->drawn - account->used);
    account->drawn = account->used;
}

static bool charge(struct scope *scope, struct account *account, uint64_t bytes) {
    bool is_memory = account == &scope->memory;
    uint64_t limit = is_memory ? scope->limits->max_memory : scope->limits->max_spool;
    const char *what = is_memory ? "memory" : "spool space",
               *setting = is_memory ? "max-memory" : "max-spool";
    /* Trying again would never help here, so it is not a 503. */
    if (bytes > limit - account->used)
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "This request alone needs more %s than the %lu bytes that all requests share. "
            "Send less, list fewer matches with `limit`, or raise %s.",
            what, limit, setting);
    uint64_t used = account->used + bytes;
    if (used > account->drawn &&
        !draw(account, min_u64(used + (is_memory ? MEMORY_STEP : 0), limit), limit))
        return refuse(scope, PROBLEM_BUSY,
                      "Requests in flight hold all the %s that %s allows. Try again shortly.", what,
                      setting);
    account->used = used;
    return true;
}

bool scope_charge(struct scope *scope, uint64_t bytes) {
    heap_make_room(bytes);
    return charge(scope, &scope->memory, bytes);
}

bool scope_charge_spool(struct scope *scope, uint64_t bytes) {
    return charge(scope, &scope->spool, bytes);
}

void scope_refund(struct scope *scope, uint64_t bytes) {
    heap_note_freed(bytes);
    scope->memory.used = minus_or_zero(scope->memory.used, bytes);
    if (scope->memory.drawn - scope->memory.used > 2 * MEMORY_STEP)
        give_back(&scope->memory);
}

bool scope_track(struct scope *scope, uint64_t *charged, uint64_t bytes) {
    if (bytes <= *charged)
        return true;
    if (!scope_charge(scope, bytes - *charged))
        return false;
    *charged = bytes;
    return true;
}

void scope_refund_spool(struct scope *scope, uint64_t bytes) {
    scope->spool.used = minus_or_zero(scope->spool.used, bytes);
    give_back(&scope->spool);
}

void scope_settle(struct scope *scope) {
    warnings_clear(scope, &scope->warnings);
    heap_note_freed(scope->memory.used);
    scope->memory.used = 0;
    give_back(&scope->memory);
    scope_refund_spool(scope, scope->spool.used);
}

void *scope_array(struct scope *scope, size_t count, size_t item_size) {
    size_t bytes;
    if (!scope_charge(scope, __builtin_mul_overflow(count, item_size, &bytes) ? UINT64_MAX : bytes))
        return NULL;
    void *array = array_new(count, item_size);
    if (!array)
        refuse_out_of_memory(scope);
    return array;
}
