/* What the generated C of `c2m explore` says to the search, beside what monitor.h has.

   To compare two states, the search must know which parts of the stack still matter. So each call
   that may lead to a choice links a record of its caller's live variables into a list. */
#ifndef C2M_CHOICES_H
#define C2M_CHOICES_H

#pragma GCC visibility push(hidden)

typedef struct c2m_Part {
    const volatile void *at;
    unsigned long size;
} c2m_Part;

typedef struct c2m_Record {
    const struct c2m_Record *outer;
    const c2m_Part *parts;
    unsigned point, part_count; /* no two places of the program have the same point */
} c2m_Record;

extern __thread __attribute__((tls_model("local-exec"))) const c2m_Record *c2m_records;

/* Generated. */
typedef struct c2m_SearchPlan {
    void (*copy_globals)(char *vector, int is_restoring);
    unsigned long globals_size;
    unsigned slot_count;
    int reads_errno, reads_arguments, reads_environment;
    /* For each property and cell: the value from which all greater ones behave alike. */
    const __UINT64_TYPE__ *cell_limits;
    const char *const *lines; /* of --input-lines */
    int line_count;
} c2m_SearchPlan;

extern const c2m_SearchPlan c2m_search_plan;
int c2m_is_saveable(const void *native_function);

/* Around the top-level statement. The second also precedes `exit`. */
void c2m_begin_run(void *frame);
void c2m_end_run(void);

/* These are called as native code. A source is one of log.h. */
int c2m_pick(int source, int branches, int line);
void c2m_assume(int condition);
void c2m_fail_stream(void *stream); /* sets its error indicator */
void c2m_rest(void);                /* a loop has run for a while without a choice */
extern unsigned c2m_rounds_to_rest;

/* A library function with state of its own is about to be called. If it gives the program no memory
   to write to, it `may_prepare`: it does no harm before the first choice. */
void c2m_note_unsaved(const char *function, int may_prepare);
void c2m_note_output(const char *function, const void *stream);
void c2m_note_format(const char *function, const char *format);

/* For --schedules. The first two are for C2M_PAUSE: before an access to shared memory, and at the
   end of a loop's round. */
__UINT64_TYPE__ c2m_may_preempt(unsigned *top, unsigned site, __UINT64_TYPE__ count);
__UINT64_TYPE__ c2m_may_spin(unsigned *top, unsigned site, __UINT64_TYPE__ count);
void c2m_note_loop_test(void);
extern unsigned c2m_stores; /* how often shared memory may have changed */

#pragma GCC visibility pop

#endif
