#ifndef KMPD_BASE_LOG_H
#define KMPD_BASE_LOG_H

#include "base.h"

/* One line on standard error. Returns false, so that a failing function can end with it. */
bool log_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
