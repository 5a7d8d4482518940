#include "failing_allocator.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"

static atomic_long own_countdown;
atomic_long *allocation_countdown = &own_countdown;

__attribute__((constructor)) static void share_countdown(void) {
    const char *path = getenv("TEST_COUNTDOWN");
    if (!path)
        return;
    int file = open(path, O_RDWR);
    allocation_countdown = mmap(NULL, sizeof(long), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    CHECK(allocation_countdown != MAP_FAILED);
    close(file);
}

static bool fails_now(void) {
    if (*allocation_countdown <= 0 || atomic_fetch_sub(allocation_countdown, 1) != 1)
        return false;
    errno = ENOMEM;
    return true;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
int __real_posix_memalign(void **out, size_t alignment, size_t size);

void *__wrap_malloc(size_t size) {
    return fails_now() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails_now() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *old, size_t size) {
    return fails_now() ? NULL : __real_realloc(old, size);
}

int __wrap_posix_memalign(void **out, size_t alignment, size_t size) {
    return fails_now() ? ENOMEM : __real_posix_memalign(out, alignment, size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
