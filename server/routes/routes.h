#ifndef KMPD_ROUTES_H
#define KMPD_ROUTES_H

#include "http/request.h"

extern const struct route routes[];
extern const size_t route_count;

step_fn match_begin, match_finish, replace_begin, replace_finish, analyze_begin, analyze_finish;
step_fn sets_begin, set_begin, set_put_begin, sets_list, set_get, set_put, set_delete;
step_fn serve_asset;

void search_release(void *state);
void analyze_release(void *state);
void set_release(void *state);

#endif
