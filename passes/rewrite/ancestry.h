/* The way from a function's body down to a statement, for the two passes that follow gotos. The
   cases of a switch are alternatives like the branches of an `if`, and so are no level here. */
#ifndef C2M_ANCESTRY_H
#define C2M_ANCESTRY_H

#include "rewrite/passes.h"

typedef struct Ancestry {
    Stmt *owner; /* whose block this is; NULL for the function's body */
    Block block;
    int index;   /* of the statement that the way goes through */
    void *notes; /* the pass's own */
    struct Ancestry *outer;
} Ancestry;

/* The innermost level whose block holds the label too. Needs flow_analyse. */
static inline Ancestry *ancestry_shared_with(Ancestry *level, const Label *label)
{
    while (label->position < level->block.items[0]->first ||
           label->position > LAST(level->block)->last)
        level = level->outer;
    return level;
}

/* Whether the label cannot be reached by skipping statements of that level's block. */
static inline bool ancestry_is_backward(const Ancestry *shared, const Label *label)
{
    return label->position <= shared->block.items[shared->index]->last;
}

#endif
