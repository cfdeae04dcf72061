/* Objects and programs that were built before, found by a hash of all that went into them.

   A build works in a scratch folder of its own, and files move between that and the cache as hard
   links. So no build sees half a file, and none loses one to another's eviction. Where the cache
   cannot be used, everything is a miss. */
#ifndef C2M_CACHE_H
#define C2M_CACHE_H

#include "support/name.h"

#include <stdbool.h>

__extension__ typedef unsigned __int128 Key;

Key key_add(Key key, const char *bytes, size_t length); /* starting from 0 */
Key key_add_text(Key key, const char *text);
Key key_add_file(Key key, const char *path); /* its size and time, or that it is missing */

Name scratch_make(void); /* NULL, with errno, if no folder can be made */
void scratch_remove(Name folder);

bool cache_fetch(Key key, const char *path);
void cache_store(Key key, const char *path);

#endif
