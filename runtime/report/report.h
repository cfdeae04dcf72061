/* Verdicts and their evidence, in the user's terms. The report in JSON is made first, and every
   other form is written from it. docs/properties.md lists its fields, a promise to scripts. */
#ifndef C2M_REPORT_H
#define C2M_REPORT_H

#include "explore/explore.h"
#include "monitor/footprint.h"
#include "report/json-values.h"

/* legend.c. All that a report must know of the properties to explain the numbers in a log. A
   program of `c2m build -p` copies it into its results, so it is part of their format. */
json_t *legend_of(const Footprint *footprint);
const char *property_label(const json_t *property); /* "the property", or with its name */

/* verdict.c */
typedef struct Evidence {
    const json_t *legend;
    int property;
    const Map *sites; /* by number */
    const Exploration *exploration;
    double timeout;
    bool has_choices;
    const SearchRequest *search; /* NULL for a plain `verify` */
    const char *choices_text;
} Evidence;

/* Why a run was not seen to its end: a keyword that scripts may rely on, and a sentence. */
typedef struct Reason {
    const char *keyword, *text;
} Reason;

json_t *verdict_of(const Evidence *evidence);
void warn_about_verdict(const Evidence *evidence);
const char *verdict_word(Verdict verdict);

/* Takes the list of verdicts, and adds the warnings. */
json_t *report_of(json_t *verdicts, const json_t *legend);
Verdict report_status(const json_t *report);

/* Each verdict that does not hold; of many runs, each counterexample. */
json_t *report_failures(const json_t *report);

/* choices.c */
json_t *choices_of(const Evidence *evidence);
Reason reason_of_gap(const Evidence *evidence);
const char *message_of_search(const Evidence *evidence, const char *label, Reason cut);
json_t *summary_of_search(const Evidence *evidence);

/* Whether a limit has ended a search, which then has no run to show. */
static inline bool is_cut_search(const Evidence *evidence)
{
    return evidence->search && !evidence->search->script &&
           exploration_is_partial(evidence->exploration);
}

/* changes.c adds `signals`, `changes`, `trace`, `cause` and what tells of the object. */
void add_changes(json_t *verdict, const Evidence *evidence);
json_t *step_of_backtrace(const Evidence *evidence, const Backtrace *backtrace);
json_t *with_site(json_t *object, const Evidence *evidence, uint32_t number);

/* results.c. The report on all runs in a folder; NULL after an error. */
json_t *report_of_results(Name folder);

void write_text(const json_t *report); /* on stderr */
json_t *report_as_sarif(const json_t *report);
void write_html(Buffer *out, json_t *report);
void write_junit(Buffer *out, const json_t *report);

/* text.c: one line for a verdict, as all forms give it. */
const char *verdict_headline(const json_t *verdict, bool names_function);

#endif
