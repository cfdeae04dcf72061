/* What the search knows about the C library. */
#ifndef C2M_LIBRARY_CALLS_H
#define C2M_LIBRARY_CALLS_H

#include "msvl/symbol.h"

/* How a function fails, by its manual. */
typedef struct Failure {
    const char *functions;
    int result, error; /* the latter for errno; 0 leaves it alone */
    bool has_effect;   /* all the same, as close has */
    int stream;        /* the argument, from 1, whose error indicator is set; or 0 */
} Failure;

const Failure *failure_of(Name function); /* NULL if it is unknown */
const char *failures_known(void);

/* What a call does to state that lies outside the program's memory. */
typedef enum CallEffect {
    EFFECT_NONE,     /* or only output that no run can read */
    EFFECT_STREAM,   /* none, if the stream that it is given is stdout or stderr */
    EFFECT_PREPARES, /* it has state, but gives the program no memory to write to */
    EFFECT_UNKNOWN,
} CallEffect;

CallEffect library_effect(const Symbol *function, bool has_lines);
int library_stream_argument(const Symbol *function); /* for EFFECT_STREAM */
int library_format_argument(const Symbol *function); /* for c2m_note_format; else -1 */

/* The function of runtime/lib/explore that is called in its place, or NULL. */
Name library_replacement(const Symbol *function, bool has_lines);

/* It stores no pointer that it is given, though it may return one. */
bool library_forgets_arguments(const Symbol *function);

bool library_may_choose_line(const Symbol *function);
bool library_only_waits(const Symbol *function); /* a loop that calls it may still be spinning */

#endif
