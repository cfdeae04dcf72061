/* GCC's headers, in the order that they need, and the differences between its versions. */
#ifndef C2M_GCC_COMPAT_H
#define C2M_GCC_COMPAT_H

// clang-format off
#include "gcc-plugin.h"
#include "tree.h"
#include "c-family/c-common.h"
#include "c-tree.h"
#include "stringpool.h"
#include "attribs.h"
#include "cgraph.h"
#include "diagnostic.h"
#include "file-prefix-map.h"
#include "fold-const.h"
#include "internal-fn.h"
#include "intl.h"
#include "langhooks.h"
#include "opts.h"
#include "output.h"
#include "toplev.h"
#include "tree-iterator.h"
// clang-format on

#undef round_up /* msvl/type.h has a function of this name */

extern FILE *aux_info_file; /* its header is not installed */

static inline char_span source_line(const char *file, int line)
{
    return location_get_source_line(file, line);
}

#endif
