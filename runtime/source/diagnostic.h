/* Messages to the user, on stderr and in GCC's style:

       a.m:3:9: error: 'n' is not declared
           3 |   total:=n
             |          ^

   A place without a column shows its line with no caret, one without a line names only the file,
   and NOWHERE speaks as `c2m`. Bytes that a terminal would act on are never written raw. */
#ifndef C2M_DIAGNOSTIC_H
#define C2M_DIAGNOSTIC_H

#include "support/name.h"

#include <stdbool.h>
#include <stdio.h>

#define NOWHERE ((Place){0})

/* Errors past this many are counted but not shown; likewise warnings. */
enum { MAX_DIAGNOSTICS = 100 };

void report_error(Place place, const char *format, ...) PRINTF_LIKE(2, 3);
void report_warning(Place place, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds to the message before it. Repeating that message's place does not repeat its line. */
void report_note(Place place, const char *format, ...) PRINTF_LIKE(2, 3);

/* The line of a place, with its file as the user would write it. */
Place place_shown(Place place);

int error_count(void);

static inline bool errors_are_muted(void)
{
    return error_count() > MAX_DIAGNOSTICS;
}

/* Gives the text that `path` stands for, which must outlive the messages. The lines of any other
   path are read from the disk, if it has them. */
void diagnostic_source(Name path, const char *text, size_t length);

/* The line of a place without its newline, or NULL. It does not end in a NUL. */
const char *source_line(Place place, size_t *length);

/* Forgets counts and sources, and sends further messages to `stream`. For tests. */
void diagnostic_restart(FILE *stream);

#endif
