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
#include "stmt.h"
#include "toplev.h"
#include "tree-iterator.h"
// clang-format on

#include "bversion.h"
#define GCC_MAJOR BUILDING_GCC_MAJOR

/* GCC 15 has trees that the importer has never been run on, such as named loops. */
#if GCC_MAJOR < 11 || GCC_MAJOR > 14
#error "c2m needs GCC 11 to 14; build it with one of those, as in: make CC=gcc-14 CXX=g++-14"
#endif
#ifndef __x86_64__
#error "c2m translates only for x86-64 Linux"
#endif

#undef round_up /* msvl/type.h has a function of this name */

extern FILE *aux_info_file; /* its header is not installed */

/* -ftrivial-auto-var-init came with GCC 12. */
#if GCC_MAJOR >= 12
static inline bool initialises_locals(void)
{
    return flag_auto_var_init != AUTO_INIT_UNINITIALIZED;
}

static inline bool initialises_locals_to_zero(void)
{
    return flag_auto_var_init == AUTO_INIT_ZERO;
}
#else
static inline bool initialises_locals(void)
{
    return false;
}

static inline bool initialises_locals_to_zero(void)
{
    return false;
}
#endif

/* GCC 14 made a class of the diagnostics' context. */
#if GCC_MAJOR >= 14
static inline char_span source_line(const char *file, int line)
{
    return global_dc->get_file_cache().get_source_line(file, line);
}

static inline bool exchange_werror(bool promotes)
{
    bool old = global_dc->warning_as_error_requested_p();
    global_dc->set_warning_as_error_requested(promotes);
    return old;
}

static inline bool exchange_inhibition(bool inhibits_warnings)
{
    bool old = global_dc->m_inhibit_warnings;
    global_dc->m_inhibit_warnings = inhibits_warnings;
    return old;
}

static inline bool &warns_in_system_headers(void)
{
    return global_dc->m_warn_system_headers;
}
#else
static inline char_span source_line(const char *file, int line)
{
    return location_get_source_line(file, line);
}

static inline bool exchange_werror(bool promotes)
{
    bool old = global_dc->warning_as_error_requested;
    global_dc->warning_as_error_requested = promotes;
    return old;
}

static inline bool exchange_inhibition(bool inhibits_warnings)
{
    bool old = global_dc->dc_inhibit_warnings;
    global_dc->dc_inhibit_warnings = inhibits_warnings;
    return old;
}

static inline bool &warns_in_system_headers(void)
{
    return global_dc->dc_warn_system_headers;
}
#endif

#endif
