#include "core/setup.h"

/* The phrases are dealt out to as many lists as a stream takes. */
static kmp_status compile_share(const struct scenario *scenario, size_t first,
                                kmp_matcher **matcher) {
    kmp_list *share = kmp_list_new();
    kmp_status status = share ? KMP_OK : KMP_ERR_MEMORY;
    for (size_t i = first, size; status == KMP_OK && i < kmp_list_count(scenario->allowed);
         i += KMP_MAX_ALLOW) {
        const void *phrase = kmp_list_get(scenario->allowed, i, &size);
        status = kmp_list_add(share, phrase, size);
    }
    if (status == KMP_OK)
        status = scenario_compile(scenario, share, matcher);
    kmp_list_free(share);
    return status;
}

kmp_status setup_compile(struct setup *setup, const struct scenario *scenario) {
    *setup = (struct setup){.scenario = scenario};
    kmp_status status = KMP_OK;
    for (size_t i = 0; status == KMP_OK && scenario; scenario = scenario->further, i++) {
        status = scenario_compile(scenario, scenario->patterns, &setup->lists[i].matcher);
        for (size_t k = 0; status == KMP_OK && scenario->allowed && k < KMP_MAX_ALLOW; k++)
            status = compile_share(scenario, k, &setup->lists[i].allowed[k]);
    }
    return status;
}

void setup_free(struct setup *setup) {
    for (size_t i = 0; i < MOST_SCENARIO_LISTS; i++) {
        kmp_matcher_release(setup->lists[i].matcher);
        for (size_t k = 0; k < KMP_MAX_ALLOW; k++)
            kmp_matcher_release(setup->lists[i].allowed[k]);
    }
}

static kmp_status add_lists(const struct setup *setup, kmp_stream *stream) {
    kmp_status status = KMP_OK;
    size_t i = 0;
    for (const struct scenario *list = setup->scenario; status == KMP_OK && list;
         list = list->further, i++) {
        status = i ? kmp_stream_add(stream, setup->lists[i].matcher) : KMP_OK;
        for (size_t k = 0; status == KMP_OK && list->allowed && k < KMP_MAX_ALLOW; k++)
            status = kmp_stream_allow(stream, setup->lists[i].allowed[k]);
        if (status == KMP_OK && list->stretch_bytes)
            status = kmp_stream_extend(stream, list->extension, list->stretch_bytes,
                                       strlen(list->stretch_bytes));
    }
    return status;
}

kmp_status setup_open(const struct setup *setup, kmp_match_fn *on_matches, void *user,
                      kmp_stream **stream) {
    const struct scenario *scenario = setup->scenario;
    const uint64_t options[][2] = {{KMP_LIMIT, scenario->limit},
                                   {KMP_UNIT, scenario->unit},
                                   {KMP_LINES, scenario->lines},
                                   {KMP_COUNTS, scenario->counts},
                                   {KMP_MODE, scenario->flags & MODE_FLAGS},
                                   {KMP_CONTEXT, (uint64_t)scenario->context}};
    kmp_status status = kmp_stream_open(setup->lists->matcher, on_matches, user, stream);
    for (size_t i = 0; status == KMP_OK && i < COUNT_OF(options) - (scenario->context < 0); i++)
        status = kmp_stream_set(*stream, (kmp_option)options[i][0], options[i][1]);
    return status == KMP_OK ? add_lists(setup, *stream) : status;
}
