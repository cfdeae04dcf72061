/* The ways into a choice. Under the search they suspend the program. In a run of its own they
   follow the log. */
#include "search.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { ROUNDS_BETWEEN_RESTS = 1 << 10 };

__thread const c2m_Record *c2m_records;
unsigned c2m_rounds_to_rest = ROUNDS_BETWEEN_RESTS;

void c2m_begin_run(void *frame)
{
    if (c2m_search_plan.line_count)
        c2m_lines_open();
    if (c2m_log->search.jobs)
        c2m_search_begin(frame);
}

void c2m_end_run(void)
{
    if (c2m_is_searching)
        c2m_exiting();
}

/* A call without a record holds something that no vector shows. Native code that calls back is one
   such. */
static bool is_recorded(void)
{
    const unsigned *top = c2m_base;
    for (const c2m_Record *record = c2m_records; record; record = record->outer)
        top++;
    return top == c2m_saved_top && !c2m_hidden;
}

static int suspend(int source, int branches)
{
    c2m_complete_states(c2m_saved_top, 0, c2m_saved_count);
    int taken = c2m_search_choose(source, branches);
    c2m_rounds_to_rest = ROUNDS_BETWEEN_RESTS;
    return taken;
}

int c2m_pick(int source, int branches, int line)
{
    if (c2m_is_searching) {
        if (!is_recorded())
            c2m_search_give_up(NULL);
        return suspend(source, branches);
    }
    bool has_claimed = c2m_claim_turn && c2m_claim_turn();
    c2m_rounds_to_rest = ROUNDS_BETWEEN_RESTS;
    int taken =
        c2m_make_choice((Choice){.source = source, .branches = branches, .line = line})->taken;
    if (has_claimed)
        c2m_lend_turn(false);
    return taken;
}

void c2m_rest(void)
{
    c2m_rounds_to_rest = ROUNDS_BETWEEN_RESTS;
    if (c2m_is_searching && is_recorded())
        suspend(SOURCE_OR, 0);
    else if (c2m_log->rests_left && is_recorded() && !--c2m_log->rests_left)
        c2m_stop_in_loop();
}

void c2m_assume(int condition)
{
    if (!condition)
        c2m_stop_program(ENDING_NO_MODEL, NULL);
}

/* No vector holds the indicator. Only for --input-lines does the search go on past `ferror`. */
void c2m_fail_stream(void *stream)
{
    if (stream == stdin)
        c2m_note_unsaved("ferror", false);
    if (stream)
        ((FILE *)stream)->_flags |= _IO_ERR_SEEN;
}

void c2m_note_unsaved(const char *function, int may_prepare)
{
    if (c2m_is_searching && !(may_prepare && c2m_search_prepare()))
        c2m_search_give_up(function);
}

void c2m_note_output(const char *function, const void *stream)
{
    if (stream && stream != stdout && stream != stderr)
        c2m_note_unsaved(function, true);
}

const char *c2m_conversion(const char *percent)
{
    return percent + 1 + strspn(percent + 1, "0123456789$*'-+#.hlLqjzt");
}

/* With `%m`, scanf allocates with the library's own malloc, and sprintf reads errno. */
void c2m_note_format(const char *function, const char *format)
{
    for (; format && (format = strchr(format, '%')); format += 1 + (format[1] == '%'))
        if (*c2m_conversion(format) == 'm')
            c2m_note_unsaved(function, false);
}

ssize_t c2m_explored_write(int file, const void *bytes, size_t size)
{
    if (file != STDOUT_FILENO && file != STDERR_FILENO)
        c2m_note_unsaved("write", true);
    return write(file, bytes, size);
}

/* No time passes in these runs. To sleep is to let the other threads go on. */
int c2m_explored_sleep(void)
{
    if (c2m_yield) {
        bool has_claimed = c2m_claim_turn();
        c2m_yield();
        if (has_claimed)
            c2m_lend_turn(false);
    }
    return 0;
}
