/* Errors as RFC 9457 problem details. Writing one allocates nothing. */
#ifndef KMPD_PROBLEM_H
#define KMPD_PROBLEM_H

#include "output/json.h"

#define PROBLEM_TYPE "application/problem+json"
#define RETRY_SECONDS "1"

enum { MAX_PROBLEM = MAX_DETAIL * MAX_ESCAPE + 512 };

unsigned problem_status(enum problem problem);

/* Both write at most MAX_PROBLEM bytes and return how many. */
size_t problem_body(enum problem problem, const char *detail, uint8_t *out);
/* A whole HTTP message, for the moments when libmicrohttpd cannot answer. */
size_t problem_message(enum problem problem, const char *detail, uint8_t *out);

#endif
