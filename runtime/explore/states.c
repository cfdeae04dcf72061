/* Has the program search its own states (see runtime/lib/explore), and then makes the run that it
   has found in a fresh process. That confirms the finding, and gives all that a report needs. */
#include "explore/explorer.h"

#include "source/diagnostic.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool run_search(Explorer *self, Run *run)
{
    const SearchRequest *request = self->request;
    const Script *script = request->script;
    MonitorLog *monitor_log = self->runner.monitor_log;
    monitor_log->search = (Search){request->jobs, request->max_depth, request->max_memory,
                                   .has_script = script != NULL};
    if (script) {
        monitor_log->search.script_length = script->choices.count;
        monitor_log->search.script_loop = script->loop_from;
        FOR_EACH (choice, script->choices)
            monitor_log->choices[choice_index] = choice;
    }
    int streams[STREAMS], nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    memcpy(streams, self->runner.streams, sizeof streams);
    self->runner.streams[STDOUT_FILENO] = self->runner.streams[STDERR_FILENO] = nowhere;
    bool has_run = explorer_run(self, run);
    memcpy(self->runner.streams, streams, sizeof streams);
    close(nowhere);
    monitor_log->search.jobs = 0;
    return has_run;
}

/* Under a script the search has only counted the choices. */
static void unroll(MonitorLog *monitor_log, const Script *script)
{
    int length = script->choices.count, period = length - script->loop_from;
    for (int i = 0; i < monitor_log->choice_count; i++)
        monitor_log->choices[i] =
            i < length ? script->choices.items[i] : monitor_log->choices[i - period];
}

/* The loop is run twice. What is still owed from before the second time is never paid. */
static int dictate_loop(MonitorLog *monitor_log, const Search *found)
{
    int count = monitor_log->choice_count, period = count - (int)found->loop_from;
    monitor_log->shows_loop = true;
    monitor_log->rests_left = period ? 0 : 2 * found->rests;
    for (; count < monitor_log->choice_count + period && count < LOG_CHOICES; count++)
        monitor_log->choices[count] = monitor_log->choices[count - period];
    return count;
}

static void keep_loop(Exploration *exploration, const Search *found, int length)
{
    Run *run = &exploration->run;
    run->verdict = VERDICT_VIOLATED;
    exploration->is_endless = true;
    exploration->loop_from = (int)found->loop_from;
    for (int i = 0; i < AUTOMATON_OBLIGATIONS && length < run->choices.count; i++)
        if (run->outcome.origins[i].state > run->choices.items[length].state)
            run->outcome.unmet &= ~(UINT64_C(1) << i);
    run->choices.count = length;
}

/* The run gets time of its own, since the search may have used it all. */
static bool show_run(Explorer *self, Exploration *exploration, const Search *found)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    if (self->request->script)
        unroll(monitor_log, self->request->script);
    int length = monitor_log->choice_count;
    monitor_log->dictated = found->end == SEARCH_LASSO ? dictate_loop(monitor_log, found) : length;
    monitor_log->choice_limit = 0;
    Runner before = self->runner;
    runner_restart_clock(&self->runner);
    Run run;
    bool has_run = explorer_run(self, &run);
    before.shows_progress |= self->runner.shows_progress;
    before.was_interrupted |= self->runner.was_interrupted;
    self->runner = before;
    monitor_log->shows_loop = false;
    monitor_log->rests_left = 0;
    if (!has_run)
        return false;
    explorer_keep(self, exploration, &run);
    exploration->runs = 1;
    bool is_whole = monitor_log->choice_count == monitor_log->dictated;
    if (run.result.ending == ENDING_LOOP && is_whole)
        keep_loop(exploration, found, length);
    else if (run.verdict == VERDICT_NO_MODEL)
        exploration->afresh = "a run that breaks the property has no model";
    else if (run.result.ending == ENDING_LOOP ||
             (run.verdict != VERDICT_VIOLATED &&
              (found->end == SEARCH_VIOLATION || found->end == SEARCH_LASSO ||
               run.verdict == VERDICT_HOLDS || run.result.ending == ENDING_MAX_CHOICES)))
        exploration->afresh =
            "a run behaves otherwise with the library's own 'malloc', or by chance";
    return true;
}

static const char *why_unsaved(const Explorer *self, const Search *found)
{
    const Site *site = site_numbered(&self->sites->by_number, found->site);
    Place place = site ? place_shown(site->place) : NOWHERE;
    const char *where = place.file ? intern_printf(" at %s:%d", place.file, place.line) : "";
    Name function = intern_bytes(found->function, strnlen(found->function, sizeof found->function));
    return *function
               ? intern_printf("'%s'%s has state that cannot be saved", function, where)
               : intern_printf("the calls under way%s hold state that cannot be saved", where);
}

bool search_states(Explorer *self, Exploration *exploration)
{
    static const Gap gaps[] = {[SEARCH_UNDECIDABLE] = GAP_UNDECIDABLE,
                               [SEARCH_MAX_DEPTH] = GAP_DEPTH,
                               [SEARCH_MAX_MEMORY] = GAP_MEMORY,
                               [SEARCH_TOO_LARGE] = GAP_TOO_LARGE,
                               [SEARCH_TOO_LONG] = GAP_TOO_LONG};
    Run run;
    if (!run_search(self, &run))
        return false;
    Search found = self->runner.monitor_log->search;
    if (run.was_interrupted &&
        found.end == SEARCH_COMPLETE) /* the program's handler may have run */
        found.end = SEARCH_UNFINISHED;
    bool is_cut = found.end == SEARCH_UNFINISHED && (run.has_timed_out || run.was_interrupted);
    exploration->states = found.states;
    exploration->depth = found.depth;
    exploration->memory = found.memory;
    if (found.end == SEARCH_UNSAVED)
        exploration->afresh = why_unsaved(self, &found);
    else if (found.end == SEARCH_TOO_WIDE)
        exploration->afresh = "a state takes more than 64 MB";
    else if ((found.end == SEARCH_UNFINISHED && !is_cut) || found.end > SEARCH_UNSAVED)
        exploration->afresh = "a run has ended the process that compares states";
    if (exploration->afresh)
        return true;
    if (found.end == SEARCH_VIOLATION || found.end == SEARCH_LASSO || found.has_open_run)
        return show_run(self, exploration, &found);
    exploration->gap = gaps[found.end];
    exploration->run = (Run){.verdict = found.end != SEARCH_COMPLETE ? VERDICT_INCONCLUSIVE
                                        : found.has_model            ? VERDICT_HOLDS
                                                                     : VERDICT_NO_MODEL,
                             .result.states = found.states,
                             .status = -1,
                             .has_timed_out = is_cut && run.has_timed_out,
                             .was_interrupted = is_cut && run.was_interrupted};
    return true;
}
