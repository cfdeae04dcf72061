/* The library that needs no header: C's, the common part of POSIX, and the Windows spellings that
   MC's users have. A test holds each prototype against the C library's own headers. */
#include "read/library.h"

/* clang-format off */
#define F(name, parameters) "//@ library function " #name "(" parameters ")\n"
#define LINKED(name, link, parameters) \
    "//@ library function " #name "(" parameters ") /*@ link \"" #link "\" */\n"

#define MORE "/*@ ... */ "
#define SIZE "unsigned long"
#define INT "int RValue"
#define TEXT "char *RValue"
#define MEMORY "void *RValue"
#define COMPARISON "void (*)(void *, void *, int RValue)"

/* A mathematical function comes in three precisions. */
#define MATHS(name, shape) \
    F(name, shape("double")) F(name##f, shape("float")) F(name##l, shape("long double"))
#define UNARY(T) T ", " T " RValue"
#define BINARY(T) T ", " UNARY(T)
#define TERNARY(T) T ", " BINARY(T)
#define TO_INT(T) T ", int RValue"
#define TO_LONG(T) T ", long RValue"
#define TO_LONG_LONG(T) T ", long long RValue"
#define WITH_INT(T) T ", int, " T " RValue"
#define WITH_LONG(T) T ", long, " T " RValue"
#define WITH_EXPONENT(T) T ", int *, " T " RValue"
#define WITH_WHOLE(T) T ", " T " *, " T " RValue"
#define WITH_QUOTIENT(T) T ", " WITH_EXPONENT(T)
#define WITH_DIRECTION(T) T ", long double, " T " RValue"
#define FROM_TEXT(T) "char *, " T " RValue"

const char standard_unit[] =

    /* stdio.h */
    "//@ library FILE *stdin\n" "//@ library FILE *stdout\n" "//@ library FILE *stderr\n"
    F(printf, "char *, " MORE INT)
    F(fprintf, "FILE *, char *, " MORE INT)
    F(sprintf, "char *, char *, " MORE INT)
    F(snprintf, "char *, " SIZE ", char *, " MORE INT)
    LINKED(scanf, __isoc99_scanf, "char *, " MORE INT)
    LINKED(fscanf, __isoc99_fscanf, "FILE *, char *, " MORE INT)
    LINKED(sscanf, __isoc99_sscanf, "char *, char *, " MORE INT)
    F(fopen, "char *, char *, FILE *RValue")
    F(freopen, "char *, char *, FILE *, FILE *RValue")
    F(fdopen, "int, char *, FILE *RValue")
    F(popen, "char *, char *, FILE *RValue")
    F(tmpfile, "FILE *RValue")
    F(tmpnam, "char *, " TEXT)
    F(fclose, "FILE *, " INT) F(pclose, "FILE *, " INT) F(fflush, "FILE *, " INT)
    F(feof, "FILE *, " INT) F(ferror, "FILE *, " INT) F(fileno, "FILE *, " INT)
    F(fgetc, "FILE *, " INT) F(getc, "FILE *, " INT) F(getchar, INT)
    F(fputc, "int, FILE *, " INT) F(putc, "int, FILE *, " INT) F(ungetc, "int, FILE *, " INT)
    F(putchar, "int, " INT)
    F(fgets, "char *, int, FILE *, " TEXT) F(gets, "char *, " TEXT)
    F(getline, "char **, " SIZE " *, FILE *, long RValue")
    F(fputs, "char *, FILE *, " INT) F(puts, "char *, " INT)
    F(fread, "void *, " SIZE ", " SIZE ", FILE *, " SIZE " RValue")
    F(fwrite, "void *, " SIZE ", " SIZE ", FILE *, " SIZE " RValue")
    F(fseek, "FILE *, long, int, " INT) F(ftell, "FILE *, long RValue")
    F(rewind, "FILE *") F(clearerr, "FILE *") F(perror, "char *")
    F(setbuf, "FILE *, char *") F(setvbuf, "FILE *, char *, int, " SIZE ", " INT)
    F(remove, "char *, " INT) F(rename, "char *, char *, " INT)

    /* stdlib.h */
    F(malloc, SIZE ", " MEMORY) F(realloc, "void *, " SIZE ", " MEMORY) F(free, "void *")
    F(calloc, SIZE ", " SIZE ", " MEMORY) F(aligned_alloc, SIZE ", " SIZE ", " MEMORY)
    F(exit, "int") F(_Exit, "int") F(_exit, "int") F(abort, "") F(atexit, "void (*)(), " INT)
    F(atoi, FROM_TEXT("int")) F(atol, FROM_TEXT("long")) F(atoll, FROM_TEXT("long long"))
    F(atof, FROM_TEXT("double"))
    F(strtol, "char *, char **, int, long RValue")
    F(strtoul, "char *, char **, int, unsigned long RValue")
    F(strtoll, "char *, char **, int, long long RValue")
    F(strtoull, "char *, char **, int, unsigned long long RValue")
    F(strtof, "char *, char **, float RValue")
    F(strtod, "char *, char **, double RValue")
    F(strtold, "char *, char **, long double RValue")
    F(abs, UNARY("int")) F(labs, UNARY("long")) F(llabs, UNARY("long long"))
    F(div, "int, int, struct div_t RValue") F(ldiv, "long, long, struct ldiv_t RValue")
    F(lldiv, "long long, long long, struct lldiv_t RValue")
    F(rand, INT) F(srand, "unsigned int") F(random, "long RValue") F(srandom, "unsigned int")
    F(drand48, "double RValue") F(srand48, "long")
    F(qsort, "void *, " SIZE ", " SIZE ", " COMPARISON)
    F(bsearch, "void *, void *, " SIZE ", " SIZE ", " COMPARISON ", " MEMORY)
    F(getenv, "char *, " TEXT) F(putenv, "char *, " INT) F(system, "char *, " INT)
    F(setenv, "char *, char *, int, " INT) F(unsetenv, "char *, " INT)
    F(mblen, "char *, " SIZE ", " INT) F(mbtowc, "int *, char *, " SIZE ", " INT)
    F(wctomb, "char *, int, " INT)
    F(mbstowcs, "int *, char *, " SIZE ", " SIZE " RValue")
    F(wcstombs, "char *, int *, " SIZE ", " SIZE " RValue")

    /* string.h */
    F(memcpy, "void *, void *, " SIZE ", " MEMORY) F(memmove, "void *, void *, " SIZE ", " MEMORY)
    F(memset, "void *, int, " SIZE ", " MEMORY) F(memchr, "void *, int, " SIZE ", " MEMORY)
    F(memcmp, "void *, void *, " SIZE ", " INT)
    F(memccpy, "void *, void *, int, " SIZE ", " MEMORY)
    F(strlen, FROM_TEXT(SIZE)) F(strnlen, "char *, " SIZE ", " SIZE " RValue")
    F(strcpy, "char *, char *, " TEXT) F(strncpy, "char *, char *, " SIZE ", " TEXT)
    F(strcat, "char *, char *, " TEXT) F(strncat, "char *, char *, " SIZE ", " TEXT)
    F(strcmp, "char *, char *, " INT) F(strncmp, "char *, char *, " SIZE ", " INT)
    F(strcasecmp, "char *, char *, " INT) F(strncasecmp, "char *, char *, " SIZE ", " INT)
    F(strcoll, "char *, char *, " INT) F(strxfrm, "char *, char *, " SIZE ", " SIZE " RValue")
    F(strchr, "char *, int, " TEXT) F(strrchr, "char *, int, " TEXT)
    F(strstr, "char *, char *, " TEXT) F(strpbrk, "char *, char *, " TEXT)
    F(strspn, "char *, " FROM_TEXT(SIZE)) F(strcspn, "char *, " FROM_TEXT(SIZE))
    F(strtok, "char *, char *, " TEXT) F(strtok_r, "char *, char *, char **, " TEXT)
    F(strdup, "char *, " TEXT) F(strndup, "char *, " SIZE ", " TEXT) F(strerror, "int, " TEXT)

    /* ctype.h */
    F(isalnum, UNARY("int")) F(isalpha, UNARY("int")) F(isascii, UNARY("int"))
    F(isblank, UNARY("int")) F(iscntrl, UNARY("int")) F(isdigit, UNARY("int"))
    F(isgraph, UNARY("int")) F(islower, UNARY("int")) F(isprint, UNARY("int"))
    F(ispunct, UNARY("int")) F(isspace, UNARY("int")) F(isupper, UNARY("int"))
    F(isxdigit, UNARY("int")) F(toascii, UNARY("int")) F(tolower, UNARY("int"))
    F(toupper, UNARY("int"))

    /* math.h */
    MATHS(sin, UNARY) MATHS(cos, UNARY) MATHS(tan, UNARY) MATHS(asin, UNARY) MATHS(acos, UNARY)
    MATHS(atan, UNARY) MATHS(sinh, UNARY) MATHS(cosh, UNARY) MATHS(tanh, UNARY) MATHS(asinh, UNARY)
    MATHS(acosh, UNARY) MATHS(atanh, UNARY) MATHS(exp, UNARY) MATHS(exp2, UNARY)
    MATHS(expm1, UNARY) MATHS(log, UNARY) MATHS(log2, UNARY) MATHS(log10, UNARY)
    MATHS(log1p, UNARY) MATHS(logb, UNARY) MATHS(sqrt, UNARY) MATHS(cbrt, UNARY) MATHS(fabs, UNARY)
    MATHS(ceil, UNARY) MATHS(floor, UNARY) MATHS(trunc, UNARY) MATHS(round, UNARY)
    MATHS(rint, UNARY) MATHS(nearbyint, UNARY) MATHS(erf, UNARY) MATHS(erfc, UNARY)
    MATHS(lgamma, UNARY) MATHS(tgamma, UNARY)
    MATHS(atan2, BINARY) MATHS(pow, BINARY) MATHS(hypot, BINARY) MATHS(fmod, BINARY)
    MATHS(remainder, BINARY) MATHS(copysign, BINARY) MATHS(nextafter, BINARY) MATHS(fdim, BINARY)
    MATHS(fmax, BINARY) MATHS(fmin, BINARY) MATHS(fma, TERNARY)
    MATHS(ilogb, TO_INT) MATHS(isnan, TO_INT) MATHS(isinf, TO_INT)
    MATHS(lrint, TO_LONG) MATHS(lround, TO_LONG) MATHS(llrint, TO_LONG_LONG)
    MATHS(llround, TO_LONG_LONG) MATHS(ldexp, WITH_INT) MATHS(scalbn, WITH_INT)
    MATHS(scalbln, WITH_LONG) MATHS(frexp, WITH_EXPONENT) MATHS(modf, WITH_WHOLE)
    MATHS(remquo, WITH_QUOTIENT) MATHS(nexttoward, WITH_DIRECTION) MATHS(nan, FROM_TEXT)

    /* time.h, locale.h and signal.h */
    F(time, "long *, long RValue") F(clock, "long RValue") F(difftime, "long, long, double RValue")
    F(localtime, "long *, struct tm *RValue") F(gmtime, "long *, struct tm *RValue")
    F(mktime, "struct tm *, long RValue") F(asctime, "struct tm *, " TEXT) F(ctime, "long *, " TEXT)
    F(strftime, "char *, " SIZE ", char *, struct tm *, " SIZE " RValue")
    F(setlocale, "int, char *, " TEXT)
    F(signal, "int, void (*)(int), void (*RValue)(int)") F(raise, "int, " INT)

    /* unistd.h; `open` is left out, because its flags differ between Linux and Windows */
    F(read, "int, void *, " SIZE ", long RValue") F(write, "int, void *, " SIZE ", long RValue")
    F(close, "int, " INT) F(lseek, "int, long, int, long RValue") F(unlink, "char *, " INT)
    F(access, "char *, int, " INT) F(isatty, "int, " INT) F(getpid, INT)
    F(sleep, UNARY("unsigned int")) F(usleep, "unsigned int, " INT)

    /* Windows; runtime/lib defines these */
    F(_open, "char *, int, " MORE INT) F(_close, "int, " INT) F(_unlink, "char *, " INT)
    F(_read, "int, void *, unsigned int, " INT) F(_write, "int, void *, unsigned int, " INT)
    F(_lseek, "int, long, int, long RValue") F(itoa, "int, char *, int, " TEXT)
    F(Sleep, "unsigned int")
    F(_creat, "char *, int, " INT) F(_chmod, "char *, int, " INT) F(_setmode, BINARY("int"))
    F(_tell, "int, long RValue") F(_filelength, "int, long RValue") F(_eof, UNARY("int"))
    F(_itoa, "int, char *, int, " TEXT) F(_putenv, "char *, " INT)
    F(_ltoa, "long, char *, int, " TEXT) F(ltoa, "long, char *, int, " TEXT)
    F(_ultoa, SIZE ", char *, int, " TEXT) F(ultoa, SIZE ", char *, int, " TEXT)
    F(_i64toa, "long long, char *, int, " TEXT) F(_ui64toa, "unsigned long long, char *, int, " TEXT)
    F(_rotl, WITH_INT("unsigned int")) F(_rotr, WITH_INT("unsigned int"))
    F(_strlwr, "char *, " TEXT) F(_strupr, "char *, " TEXT) F(_strrev, "char *, " TEXT)
    F(strlwr, "char *, " TEXT) F(strupr, "char *, " TEXT) F(strrev, "char *, " TEXT)
    F(_strset, "char *, int, " TEXT) F(_strnset, "char *, int, " SIZE ", " TEXT)
    F(_memicmp, "void *, void *, " SIZE ", " INT)

    /* Windows; the C library has these under other names */
    LINKED(_strdup, strdup, "char *, " TEXT)
    LINKED(_stricmp, strcasecmp, "char *, char *, " INT)
    LINKED(_strcmpi, strcasecmp, "char *, char *, " INT)
    LINKED(stricmp, strcasecmp, "char *, char *, " INT)
    LINKED(_strnicmp, strncasecmp, "char *, char *, " SIZE ", " INT)
    LINKED(strnicmp, strncasecmp, "char *, char *, " SIZE ", " INT)
    LINKED(_memccpy, memccpy, "void *, void *, int, " SIZE ", " MEMORY)
    LINKED(_swab, swab, "char *, char *, long")
    LINKED(_atoi64, atoll, FROM_TEXT("long long"))
    LINKED(_strtoi64, strtoll, "char *, char **, int, long long RValue")
    LINKED(_strtoui64, strtoull, "char *, char **, int, unsigned long long RValue")
    LINKED(_access, access, "char *, int, " INT) LINKED(_isatty, isatty, UNARY("int"))
    LINKED(_dup, dup, UNARY("int")) LINKED(_commit, fsync, UNARY("int"))
    LINKED(_chsize, ftruncate, "int, long, " INT) LINKED(_getpid, getpid, INT)
    LINKED(_fileno, fileno, "FILE *, " INT) LINKED(_fdopen, fdopen, "int, char *, FILE *RValue")

    "struct div_t { int quot, rem };"
    "struct ldiv_t { long quot, rem };"
    "struct lldiv_t { long long quot, rem };"
    "struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst"
    "            and long tm_gmtoff and char *tm_zone }";
/* clang-format on */
