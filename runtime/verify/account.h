/* The verdict and its evidence, in the user's terms. Each form of report is written from this. */
#ifndef C2M_ACCOUNT_H
#define C2M_ACCOUNT_H

#include "support/buffer.h"
#include "verify/explore.h"

#include <jansson.h>

typedef struct Frame {
    Place place;   /* with no file when unknown */
    Name function; /* NULL at top level */
} Frame;

/* A state of the run, and the step that matters there. */
typedef struct Scene {
    uint64_t state;
    VEC(Frame) stack; /* the step, then its callers; empty when unknown */
    unsigned omitted; /* outer calls */
} Scene;

/* An atom or an operand. */
typedef struct Signal {
    const Term *term;
    const char *label;
    const char *value; /* at the end of the history; NULL for an operand that has none */
    bool is_atom;
    bool is_event; /* it is false again in the next state, and the history does not say so */
    bool is_decisive;
} Signal;

typedef struct Entry {
    uint64_t state;
    Frame frame;
    const Signal *signal;
    const char *value;
} Entry;

typedef struct Debt {
    const Term *formula;
    Scene origin;
} Debt;

typedef struct Branch {
    uint64_t state;
    Place place;
    int taken, count; /* `taken` counts from 1 */
} Branch;

typedef struct Account {
    const Exploration *exploration;
    const char *property;
    Verdict verdict;
    const char *reason;  /* a keyword that scripts may rely on */
    const char *summary; /* a sentence with the verdict's word */
    const char *scene_text;
    Scene scene; /* the deciding step, or where the run stopped */
    VEC(Debt) debts;
    VEC(Branch) branches;
    VEC(Signal) signals;
    VEC(Entry) history;
    uint64_t complete_from; /* before this state, the history has only each signal's last change */
} Account;

/* Also adds the remarks about implications that never applied. */
Account account_of(const Exploration *exploration, const Catalog *catalog, const Property *property,
                   const char *text, const Options *options);

const char *verdict_word(Verdict verdict);

/* "'x < 5' is false, with x = 7", for the decisive atoms; "" if there is none. */
const char *account_cause(const Account *account);

/* The steps of the history that a short report shows, oldest first. */
typedef struct Step {
    Frame frame;
    uint64_t state;
    const char *text;
} Step;

typedef VEC(Step) Steps;
Steps account_last_steps(const Account *account);

void write_text(const Account *account); /* on stderr */
json_t *account_as_json(const Account *account);
json_t *account_as_sarif(const Account *account);
void write_html(Buffer *out, const Account *account);

/* A JSON string for any bytes, or null for NULL. */
json_t *json_text(const char *text);

#endif
