AC_INIT([project], [1])
AM_INIT_AUTOMAKE([foreign subdir-objects])
AC_CONFIG_HEADERS([config.h])
AC_PROG_CC
AM_PROG_AS
LT_INIT
AC_PROG_CXX
AC_LINK_IFELSE([AC_LANG_SOURCE([[#include "$srcdir/probe.c"]])],
               [AC_DEFINE([HAVE_RDTSC], [1], [Inline assembly works.])])
AC_CHECK_FUNCS([no_such_function])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
