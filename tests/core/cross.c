/* The property tests with no library but libc, for other CPUs in qemu.
 * The argument names the kernel that the CPU is expected to get. */
#include "check.h"
#include "core/mixed_lists.h"
#include "core/property.h"
#include "core/short_texts.h"
#include "simd/kernels.h"

enum { MIXED_LISTS = 60 };

/* Stands in for libsodium, which the cross compiler lacks. Cursors only need some checksum. */
void kmp_digest(const void *bytes, size_t size, uint8_t digest[KMP_DIGEST_SIZE]) {
    uint64_t hash = size;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3U;
    memset(digest, 0, KMP_DIGEST_SIZE);
    put_le(digest, hash, sizeof hash);
}

int main(int argc, char **argv) {
    static const char *const names[] = {"auto", "portable", "sse", "avx2", "avx512", "neon"};
    static const unsigned seeds[SHAPES] = {800, 40, 150, 4, 400, 10, 150, 3};
    kmp_kernel chosen = KMP_KERNEL_PORTABLE;
    while (kernels_for(chosen) != kernels_for(KMP_KERNEL_AUTO))
        chosen++;
    CHECK(argc == 2 && strcmp(argv[1], names[chosen]) == 0);
    for (enum shape shape = 0; shape < SHAPES; shape++) {
        CHECK(check_seeds(shape, seeds[shape]) > 0);
        check_cut_up_seeds(shape, seeds[shape] / 8);
    }
    for (uint64_t seed = 1; seed <= MIXED_LISTS; seed++) {
        struct random random = {.state = seed};
        check_scenario(mixed_list(&random), &random);
        if (seed % 3 == 0)
            check_cut_up(mixed_list(&random), &random);
    }
    printf("%s: %d passed, 0 failed\n", argv[1], SHAPES + 1);
    return 0;
}
