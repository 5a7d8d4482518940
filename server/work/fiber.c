/* swapcontext makes a system call at each switch. So only a stack's first entry goes through a
 * context, and all other switches are jumps. The fortified longjmp would refuse those. */
#undef _FORTIFY_SOURCE
#include "work/fiber.h"

#include <setjmp.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "base.h"

/* Only what is touched takes memory. The guard is wider than any function's frame. */
#define MAPPED_SIZE (3 * MIB)
#define GUARD_SIZE (MIB + 64 * KIB)
/* Room for the calls that do the shrinking. */
#define SHRINK_MARGIN (8 * KIB)

enum { MAX_SPARES = 4 };

/* One side of a switch. The sanitizers want to be told which stack that is. */
struct side {
    jmp_buf registers;
    const void *stack;
    size_t stack_size;
    void *shadow;
};

/* It lies at the top of its own stack. */
struct fiber {
    struct side inside, outside;
    void (*call)(void *user); /* NULL once it has returned */
    void *user;
    bool was_entered;
};

static _Thread_local struct fiber *spares[MAX_SPARES], *entered;
static _Thread_local size_t spare_count;

/* These are NULL unless their sanitizer is linked in. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#define WEAK __attribute__((weak, visibility("default")))
WEAK void __sanitizer_start_switch_fiber(void **shadow, const void *stack, size_t size);
WEAK void __sanitizer_finish_switch_fiber(void *shadow, const void **stack, size_t *size);
WEAK void *__tsan_get_current_fiber(void);
WEAK void *__tsan_create_fiber(unsigned flags);
WEAK void __tsan_destroy_fiber(void *shadow);
WEAK void __tsan_switch_to_fiber(void *shadow, unsigned flags);
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

ALWAYS_INLINE void depart(struct side *from, const struct side *to) {
    if (__sanitizer_start_switch_fiber)
        __sanitizer_start_switch_fiber(&from->shadow, to->stack, to->stack_size);
    if (__tsan_switch_to_fiber) {
        from->shadow = __tsan_get_current_fiber();
        __tsan_switch_to_fiber(to->shadow, 0);
    }
}

static void arrive(const struct side *at, struct side *from) {
    if (__sanitizer_finish_switch_fiber)
        __sanitizer_finish_switch_fiber(at->shadow, &from->stack, &from->stack_size);
}

/* Jumps to `to`, or enters `first` if that is given. It returns when something jumps back. */
static NEVER_INLINE void switch_sides(struct side *from, struct side *to, const ucontext_t *first) {
    if (_setjmp(from->registers) == 0) {
        depart(from, to);
        if (first)
            setcontext(first);
        _longjmp(to->registers, 1);
    }
    arrive(from, to);
}

static void make_calls(void) {
    struct fiber *fiber = entered;
    arrive(&fiber->inside, &fiber->outside);
    for (;; fiber_yield(fiber)) {
        fiber->call(fiber->user);
        fiber->call = NULL;
    }
}

static NEVER_INLINE void enter(struct fiber *fiber) {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){(void *)fiber->inside.stack, 0, fiber->inside.stack_size};
    context.uc_link = NULL;
    makecontext(&context, make_calls, 0);
    entered = fiber;
    fiber->was_entered = true;
    switch_sides(&fiber->outside, &fiber->inside, &context);
}

static struct fiber *map_fiber(void) {
    uint8_t *memory = mmap(NULL, MAPPED_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    if (mprotect(memory + GUARD_SIZE, MAPPED_SIZE - GUARD_SIZE, PROT_READ | PROT_WRITE) != 0) {
        munmap(memory, MAPPED_SIZE);
        return NULL;
    }
    struct fiber *fiber = (struct fiber *)(memory + MAPPED_SIZE) - 1;
    fiber->inside.stack = memory + GUARD_SIZE;
    fiber->inside.stack_size = MAPPED_SIZE - GUARD_SIZE - sizeof *fiber;
    fiber->inside.shadow = __tsan_create_fiber ? __tsan_create_fiber(0) : NULL;
    return fiber;
}

struct fiber *fiber_new(void (*call)(void *user), void *user) {
    struct fiber *fiber = spare_count ? spares[--spare_count] : map_fiber();
    if (fiber) {
        fiber->call = call;
        fiber->user = user;
    }
    return fiber;
}

bool fiber_resume(struct fiber *fiber) {
    if (fiber->was_entered)
        switch_sides(&fiber->outside, &fiber->inside, NULL);
    else
        enter(fiber);
    return !fiber->call;
}

void fiber_yield(struct fiber *fiber) {
    switch_sides(&fiber->inside, &fiber->outside, NULL);
}

size_t fiber_depth(const struct fiber *fiber) {
    return (uintptr_t)fiber - (uintptr_t)__builtin_frame_address(0);
}

void fiber_shrink(struct fiber *fiber) {
    size_t unused = minus_or_zero(fiber->inside.stack_size, fiber_depth(fiber) + SHRINK_MARGIN);
    madvise((void *)fiber->inside.stack, unused - unused % (size_t)getpagesize(), MADV_DONTNEED);
}

void fiber_free(struct fiber *fiber) {
    if (spare_count < MAX_SPARES) {
        spares[spare_count++] = fiber;
        return;
    }
    if (__tsan_destroy_fiber)
        __tsan_destroy_fiber(fiber->inside.shadow);
    munmap((uint8_t *)(fiber + 1) - MAPPED_SIZE, MAPPED_SIZE);
}
