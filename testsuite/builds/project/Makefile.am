lib_LTLIBRARIES = libutil.la
libutil_la_SOURCES = left/util.c right/util.c

bin_PROGRAMS = program mixed
program_SOURCES = main.c
program_LDADD = libutil.la
mixed_SOURCES = other.cc seven.S
mixed_LDADD = libutil.la
