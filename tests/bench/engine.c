/* The engine benchmark, printed as Markdown. Usage: engine TEXTS [KERNEL] [SECTION[:ROW]...]
 * ROW is a regular expression, and picks the rows whose names it is found in. */
#include <regex.h>

#include "bench/bench.h"

static const char *const kernels[] = {"auto", "portable", "sse", "avx2", "avx512", "neon"};
static const struct {
    const char *name;
    void (*run)(void);
} sections[] = {{"single", bench_single},
                {"dna", bench_dna},
                {"lists", bench_lists},
                {"kinds", bench_kinds},
                {"millions", bench_millions},
                {"scaling", bench_scaling},
                {"options", bench_options},
                {"loose", bench_loose},
                {"periodic", bench_periodic},
                {"hostile", bench_hostile},
                {"extremes", bench_extremes},
                {"leftmost", bench_leftmost},
                {"compiling", bench_compiling},
                {"short", bench_short},
                {"short-options", bench_short_options}};

static regex_t wanted_rows;
static unsigned targets, misses;

bool row_is_wanted(const char *name) {
    return regexec(&wanted_rows, name, 0, NULL, 0) == 0;
}

const char *verdict(bool met) {
    targets++;
    misses += !met;
    return met ? "" : " **missed**";
}

void heading(const char *title, const char *columns) {
    printf("\n### %s\n\n| %s |\n|---", title, columns);
    for (; *columns; columns++)
        printf("%s", *columns == '|' ? "|--:" : "");
    printf("|\n");
}

double row(const char *name, kmp_list *patterns, struct job job, const struct runner *peer,
           const struct runner *third, double target) {
    if (!row_is_wanted(name)) {
        kmp_list_free(patterns);
        return 0;
    }
    job.patterns = patterns;
    struct entrant field[] = {{.runner = &run_libkmp, .job = job},
                              {.runner = peer, .job = job},
                              {.runner = third, .job = job}};
    size_t count = third ? 3 : 2;
    race(field, count);
    printf("| %s | %lu |", name, field[0].tally.count);
    for (size_t i = 0; i < count; i++) {
        CHECK(field[i].tally.count == field[0].tally.count &&
              field[i].tally.ends == field[0].tally.ends);
        printf(" %.2f |", field[i].rate);
    }
    double ratio = field[0].rate / field[1].rate;
    printf(" %.2f | %g%s |\n", ratio, target, verdict(ratio >= target));
    kmp_list_free(patterns);
    return ratio;
}

static bool run_section(size_t section, const char *rows) {
    if (regcomp(&wanted_rows, *rows ? rows : "^", REG_EXTENDED | REG_NOSUB) != 0)
        return false;
    sections[section].run();
    regfree(&wanted_rows);
    return true;
}

static bool run_named(const char *argument) {
    size_t length = strcspn(argument, ":");
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (strlen(sections[i].name) == length && memcmp(sections[i].name, argument, length) == 0)
            return run_section(i, argument + length + (argument[length] == ':'));
    return false;
}

static bool choose_kernel(const char *name) {
    for (size_t i = 0; i < COUNT_OF(kernels); i++) {
        if (strcmp(kernels[i], name) == 0) {
            bench_kernel = (kmp_kernel)i;
            return true;
        }
    }
    return false;
}

static int usage(void) {
    (void)fputs("Usage: engine TEXTS [KERNEL] [SECTION[:ROW]...]\nSections:", stderr);
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        (void)fprintf(stderr, " %s", sections[i].name);
    (void)fputs("\nROW is an extended regular expression.\n", stderr);
    return 2;
}

int main(int argc, char **argv) {
    if (argc < 2)
        return usage();
    CHECK(setvbuf(stdout, NULL, _IOLBF, 0) == 0);
    text_folder = argv[1];
    int first = 2 + (argc > 2 && choose_kernel(argv[2]));
    for (size_t i = 0; first == argc && i < COUNT_OF(sections); i++)
        CHECK(run_section(i, ""));
    for (int i = first; i < argc; i++)
        if (!run_named(argv[i]))
            return usage();
    printf("\nRates are GB/s. %u of %u targets met.\n", targets - misses, targets);
    return 0;
}
