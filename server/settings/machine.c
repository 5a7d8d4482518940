#include "settings/machine.h"

#include <pwd.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#include "base/bytes.h"

#define CGROUPS "/sys/fs/cgroup"
#define NO_LIMIT UINT64_MAX

/* The number that is word 0 or 1 of a file. A missing file, `max` and -1 all mean no limit. */
static uint64_t read_limit(const char *folder, const char *name, int word) {
    char path[PATH_MAX + 32], words[2][24] = {"", ""};
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return NO_LIMIT;
    (void)!fscanf(file, "%23s %23s", words[0], words[1]);
    (void)fclose(file);
    uint64_t limit;
    return parse_number(bytes_of(words[word]), &limit) && limit ? limit : NO_LIMIT;
}

static uint64_t cores_of(uint64_t quota, uint64_t period) {
    return quota == NO_LIMIT || period == NO_LIMIT ? NO_LIMIT : (quota - 1) / period + 1;
}

/* A folder has the files of version 2 or those of version 1. */
static void heed_folder(struct allowance *allowance, const char *folder) {
    uint64_t memory = min_u64(read_limit(folder, "memory.max", 0),
                              read_limit(folder, "memory.limit_in_bytes", 0));
    uint64_t cores =
        min_u64(cores_of(read_limit(folder, "cpu.max", 0), read_limit(folder, "cpu.max", 1)),
                cores_of(read_limit(folder, "cpu.cfs_quota_us", 0),
                         read_limit(folder, "cpu.cfs_period_us", 0)));
    allowance->memory = min_u64(allowance->memory, memory);
    allowance->cores = min_u64(allowance->cores, cores);
}

/* The groups above ours bind us too. Going up also finds a container's own group, which is mounted
 * as the root whatever its path. */
static void heed_group(struct allowance *allowance, const char *mount, struct bytes path) {
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s%.*s/", mount, (int)path.size,
                   (const char *)path.data);
    for (char *slash; (slash = strrchr(folder + strlen(mount), '/'));) {
        *slash = '\0';
        heed_folder(allowance, folder);
    }
}

/* A line is ID:CONTROLLERS:PATH. That of version 2 names no controller. */
static void heed_membership(struct allowance *allowance, struct bytes line) {
    take_until(&line, ':');
    struct bytes controllers = take_until(&line, ':');
    if (!controllers.size)
        heed_group(allowance, CGROUPS, line);
    while (controllers.size) {
        struct bytes controller = take_until(&controllers, ',');
        if (bytes_equal(controller, "cpu"))
            heed_group(allowance, CGROUPS "/cpu", line);
        if (bytes_equal(controller, "memory"))
            heed_group(allowance, CGROUPS "/memory", line);
    }
}

struct allowance machine_allowance(void) {
    cpu_set_t cpus;
    struct allowance allowance = {
        sched_getaffinity(0, sizeof cpus, &cpus) ? 1 : (uint64_t)CPU_COUNT(&cpus), NO_LIMIT};
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups)
        return allowance;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);)
        heed_membership(&allowance, trim(bytes_of(line)));
    (void)fclose(groups);
    return allowance;
}

bool expand_home(const char *path, char *out, size_t room) {
    char user[LOGIN_NAME_MAX];
    const char *below = strchrnul(path, '/');
    (void)snprintf(user, sizeof user, "%.*s", (int)(below - path) - 1, path + 1);
    const char *home = *user ? NULL : getenv("HOME");
    if (!home || !*home) {
        const struct passwd *account = *user ? getpwnam(user) : getpwuid(getuid());
        home = account ? account->pw_dir : NULL;
    }
    return home && (size_t)snprintf(out, room, "%s%s", home, below) < room;
}
