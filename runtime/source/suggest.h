/* Finds the known name that is nearest to an unknown one. */
#ifndef C2M_SUGGEST_H
#define C2M_SUGGEST_H

typedef struct Suggestion {
    const char *wanted;
    const char *best; /* NULL while nothing is near enough */
    int distance;
} Suggestion;

/* Compares `name`, and would propose `spelling`. */
void suggestion_offer(Suggestion *suggestion, const char *name, const char *spelling);

/* The end of a message: "; did you mean 'x'?", or nothing. */
const char *suggestion_text(const Suggestion *suggestion);

#endif
