/* The output folder, which many compiles share at once. A function that fails returns false, and
   leaves the cause in errno. */
#ifndef C2M_STORE_H
#define C2M_STORE_H

#include "invocation.h"

typedef struct Store {
    const char *folder;
    Invocation actual;
    Invocation recorded; /* as the unit's header has it: after -ffile-prefix-map */
    Name path;           /* the file last worked on, for messages */
} Store;

/* Removes what an earlier run of the same compile wrote. Call it before anything can fail. */
bool store_withdraw(Store *store);

bool store_publish(Store *store, const char *text, size_t length);

#endif
