/* Errors as RFC 9457 problem details. Writing one allocates nothing. */
#ifndef KMPD_HTTP_PROBLEM_H
#define KMPD_HTTP_PROBLEM_H

#include "json/write.h"

enum { STATUS_CLIENT_LEFT = 499, MAX_PROBLEM = MAX_DETAIL * MAX_ESCAPE + 512 };

unsigned problem_status(enum problem problem);

/* Writes at most MAX_PROBLEM bytes and returns how many. */
size_t problem_body(enum problem problem, const char *detail, uint8_t *out);

#endif
