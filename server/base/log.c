#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

bool log_error(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = '?';
    (void)fprintf(stderr, "kmpd: %s\n", line);
    return false;
}
