/* Objects and programs that were built before, found by a hash of all that went into them. An
   entry is written whole and ends in a checksum. One that is damaged is a miss, and so is
   everything where the cache cannot be used. */
#ifndef C2M_CACHE_H
#define C2M_CACHE_H

#include "support/buffer.h"
#include "support/name.h"

#include <stdbool.h>

__extension__ typedef unsigned __int128 Key;

Key key_add(Key key, const char *bytes, size_t length); /* starting from 0 */
Key key_add_text(Key key, const char *text);
Key key_add_file(Key key, const char *path); /* its identity and times, or that it is missing */

Name cache_open(void); /* its folder, or NULL */

bool cache_get(Key key, Buffer *contents); /* into an empty buffer */
void cache_put(Key key, const char *bytes, size_t length);

/* The same, to and from a file. */
bool cache_fetch(Key key, const char *path);
void cache_store(Key key, const char *path);

#endif
