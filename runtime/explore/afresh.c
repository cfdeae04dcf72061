/* The program is run again for each sequence of choices, depth first. A run may make only so many
   choices, and that limit grows from one pass to the next, so a short counterexample is found even
   where some runs never end. */
#include "explore/explorer.h"

enum { FIRST_CHOICE_LIMIT = 8, LAST_CHOICE_LIMIT = 1 << 16 };

/* Of several runs, the one of the highest rank speaks for all. */
typedef enum Rank {
    RANK_NONE,
    RANK_NO_MODEL,
    RANK_HOLDS,
    RANK_INCONCLUSIVE,
    RANK_CUT,
    RANK_CRASHED,
    RANK_VIOLATED,
} Rank;

static bool is_cut(const Run *run)
{
    return run->has_timed_out || run->was_interrupted;
}

static Rank rank_of(const Explorer *self, const Run *run)
{
    if (run->verdict == VERDICT_VIOLATED)
        return RANK_VIOLATED;
    if (run->verdict != VERDICT_INCONCLUSIVE)
        return run->verdict == VERDICT_HOLDS ? RANK_HOLDS : RANK_NO_MODEL;
    return is_cut(run)                                                 ? RANK_CUT
           : self->request && run->result.ending != ENDING_MAX_CHOICES ? RANK_CRASHED
                                                                       : RANK_INCONCLUSIVE;
}

/* How many of a run's choices the next run repeats, the last with its next branch; 0 if there is
   no next run. */
static int choices_to_dictate(const MonitorLog *monitor_log, int made)
{
    while (made > 0 &&
           monitor_log->choices[made - 1].taken + 1 >= monitor_log->choices[made - 1].branches)
        made--;
    return made;
}

typedef enum Pass { PASS_FAILED, PASS_COMPLETE, PASS_STOPPED, PASS_TOO_SHALLOW } Pass;

/* `c2m explore` goes on after a violation, to look for a shorter one. */
static bool shorten(Explorer *self, const Exploration *exploration)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    int limit = exploration->run.choices.count - 1;
    monitor_log->choice_limit = limit;
    monitor_log->dictated = choices_to_dictate(monitor_log, limit);
    return self->request && monitor_log->dictated > 0;
}

static Pass explore_to_limit(Explorer *self, Exploration *exploration, Rank *best)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    exploration->runs = exploration->states = 0;
    exploration->vacuous = UINT64_MAX;
    *best = *best == RANK_CRASHED ? *best : RANK_NONE;
    Pass pass = PASS_COMPLETE;
    for (monitor_log->dictated = 0;; monitor_log->choices[monitor_log->dictated - 1].taken++) {
        Run run;
        if (!explorer_run(self, &run))
            return PASS_FAILED;
        monitor_log->has_strayed |=
            monitor_log->choice_count < monitor_log->dictated && !is_cut(&run);
        if (self->request && (monitor_log->has_strayed || monitor_log->has_other_ways))
            exploration->gap = monitor_log->has_strayed ? GAP_STRAYED : GAP_OTHER_WAYS;
        if (run.result.ending == ENDING_MAX_CHOICES && !monitor_log->has_strayed)
            pass = PASS_TOO_SHALLOW;
        monitor_log->dictated = choices_to_dictate(monitor_log, monitor_log->choice_count);
        bool has_more = monitor_log->dictated || pass == PASS_TOO_SHALLOW;
        run.has_timed_out |= has_more && runner_is_out_of_time(&self->runner);
        if (is_cut(&run) && has_more && run.verdict != VERDICT_VIOLATED)
            run.verdict = VERDICT_INCONCLUSIVE;
        /* The program's handler may have run, so this is no run that the choices allow. */
        if (run.was_interrupted && self->request)
            run.verdict = VERDICT_INCONCLUSIVE;

        exploration_count(exploration, &run);
        Rank rank = rank_of(self, &run);
        if (rank > *best || rank == RANK_VIOLATED) {
            *best = rank;
            explorer_keep(self, exploration, &run);
        }
        if (is_cut(&run) || (rank == RANK_VIOLATED && !shorten(self, exploration)))
            return PASS_STOPPED;
        if (!monitor_log->dictated)
            return *best == RANK_VIOLATED ? PASS_STOPPED : pass;
    }
}

bool search_afresh(Explorer *self, Exploration *exploration)
{
    MonitorLog *monitor_log = self->runner.monitor_log;
    uint64_t wanted = self->request ? self->request->max_depth : 0;
    int most = wanted && wanted < LAST_CHOICE_LIMIT ? (int)wanted : LAST_CHOICE_LIMIT;
    Rank best = RANK_NONE;
    Pass pass = PASS_TOO_SHALLOW;
    exploration->depth = 0;
    for (int limit = FIRST_CHOICE_LIMIT; pass == PASS_TOO_SHALLOW && (int)exploration->depth < most;
         limit += limit / 2) {
        monitor_log->choice_limit = limit < most ? limit : most;
        if ((pass = explore_to_limit(self, exploration, &best)) == PASS_TOO_SHALLOW)
            exploration->depth = monitor_log->choice_limit;
    }
    if (pass == PASS_TOO_SHALLOW && (uint64_t)most == wanted && !exploration->gap)
        exploration->gap = GAP_DEPTH;
    if (best == RANK_CRASHED || best == RANK_VIOLATED)
        exploration->gap = GAP_NONE;
    if (exploration->gap)
        exploration->run.verdict = VERDICT_INCONCLUSIVE;
    return pass != PASS_FAILED;
}
