#include "routes/follow.h"

#include "routes/list_advice.h"
#include "routes/search_stream.h"

static bool for_each_stream(struct search_job *job, bool (*action)(struct search_stream *search)) {
    for (struct search_stream *search = LIST_FIRST(&job->streams); search;
         search = LIST_NEXT(search, link))
        if (!action(search))
            return false;
    return true;
}

static bool let_go(struct search_job *job) {
    if ((job->kind->before_change && !job->kind->before_change(job)) ||
        !for_each_stream(job, search_stream_let_go))
        return false;
    lists_release(&job->lists);
    job->has_let_go = true;
    return true;
}

static bool take_up(struct search_job *job) {
    job->has_let_go = false;
    if (!lists_obtain(&job->lists) || !advise_on_lists(&job->lists))
        return false;
    text_advice_plan(&job->advice, &job->lists, job->format.type != NULL);
    return for_each_stream(job, search_stream_take_up);
}

bool follow_sets(struct request *request, bool is_idle) {
    struct search_job *job = request->state;
    bool has_changed;
    return lists_look_for_change(&job->lists, &has_changed) &&
           (!has_changed || job->has_let_go || let_go(job)) &&
           (is_idle || !job->has_let_go || take_up(job));
}
