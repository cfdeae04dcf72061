/* The verdict and its evidence, in the user's terms. Each form of report is written from this. */
#ifndef C2M_REPORT_H
#define C2M_REPORT_H

#include "explore/explore.h"
#include "report/json-values.h"

typedef struct Frame {
    Place place;   /* with no file when unknown */
    Name function; /* NULL at top level */
} Frame;

/* A state of the run, and the step that matters there. */
typedef struct RunStep {
    uint64_t state;
    VEC(Frame) stack; /* the step, then its callers; empty when unknown */
    unsigned omitted; /* outer calls */
} RunStep;

/* An atom or an operand. */
typedef struct Signal {
    const Term *term;
    const char *label;
    const char *value; /* at the end of the history; NULL for an operand that has none */
    bool is_atom;
    bool is_event; /* it is false again in the next state, and the history does not say so */
    bool is_decisive;
} Signal;

typedef struct SignalChange {
    uint64_t state;
    Frame frame;
    const Signal *signal;
    const char *value;
} SignalChange;

typedef struct Obligation {
    const Term *formula;
    RunStep origin;
} Obligation;

typedef struct Branch {
    uint64_t state;
    Place place;
    int taken, count; /* `taken` counts from 1 */
} Branch;

typedef struct Report {
    const Exploration *exploration;
    const char *property;
    Verdict verdict;
    const char *reason;  /* a keyword that scripts may rely on */
    const char *summary; /* a sentence with the verdict's word */
    const char *step_text;
    RunStep step; /* the deciding step, or where the run stopped */
    VEC(Obligation) obligations;
    VEC(Branch) branches;
    VEC(Signal) signals;
    VEC(SignalChange) history;
    uint64_t complete_from; /* before this state, the history has only each signal's last change */
} Report;

/* Also adds the warnings about implications that never applied. */
Report report_of(const Exploration *exploration, const Sites *sites, const Property *property,
                 const char *text, double timeout);

const char *verdict_word(Verdict verdict);

/* "'x < 5' is false, with x = 7", for the decisive atoms; "" if there is none. */
const char *report_cause(const Report *report);

/* The steps of the history that a short report shows, oldest first. */
typedef struct TraceLine {
    Frame frame;
    uint64_t state;
    const char *text;
} TraceLine;

typedef VEC(TraceLine) TraceLines;
TraceLines report_trace(const Report *report);

void write_text(const Report *report); /* on stderr */
json_t *report_as_json(const Report *report);
json_t *report_as_sarif(const Report *report);
void write_html(Buffer *out, const Report *report);

#endif
