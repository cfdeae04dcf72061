/* Trees are walked by recursion, and may be far deeper than a usual stack allows. */
#ifndef C2M_STACK_H
#define C2M_STACK_H

/* The reader refuses text that nests deeper, so that each level has 4 KiB of the large stack.
   It is 250,000, unless the process may not have that many addresses. */
extern int nesting_limit;

/* Returns job(context), run on a stack of 1 GiB, of which only the part in use takes memory. */
int on_large_stack(int (*job)(void *context), void *context);

#endif
