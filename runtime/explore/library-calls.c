#include "explore/library-calls.h"

#include "analyse/library.h"
#include "property/symbols.h"

#include <errno.h>
#include <string.h>

static const Failure failures[] = {
    {"malloc calloc realloc reallocarray strdup strndup aligned_alloc memalign", 0, ENOMEM, false,
     0},
    {"posix_memalign", ENOMEM, 0, false, 0},
    {"mmap", -1, ENOMEM, false, 0},
    {"fopen fdopen tmpfile opendir popen", 0, EMFILE, false, 0},
    {"open openat creat mkstemp dup dup2 pipe socket accept", -1, EMFILE, false, 0},
    {"read pread write pwrite recv recvfrom send sendto fsync ftruncate lseek", -1, EIO, false, 0},
    {"fread fwrite", 0, EIO, false, 4},
    {"fgets", 0, EIO, false, 3},
    {"fflush fseek", -1, EIO, false, 1},
    {"fputs fputc", -1, EIO, false, 2},
    {"getline", -1, EIO, false, 3},
    {"getdelim", -1, EIO, false, 4},
    {"close fclose", -1, EIO, true, 0},
    {"stat lstat fstat unlink remove rename mkdir rmdir chdir", -1, EACCES, false, 0},
    {"bind listen", -1, EADDRINUSE, false, 0},
    {"connect", -1, ECONNREFUSED, false, 0},
    {"fork", -1, EAGAIN, false, 0},
    {"pthread_create", EAGAIN, 0, false, 0},
};

static bool is_among(Name name, const char *names)
{
    return library_symbol_among(&(Symbol){.c_name = name, .is_library = true, 0}, names);
}

const Failure *failure_of(Name function)
{
    for (int i = 0; i < COUNT_OF(failures); i++)
        if (is_among(function, failures[i].functions))
            return &failures[i];
    return NULL;
}

const char *failures_known(void)
{
    Name all = failures[0].functions;
    for (int i = 1; i < COUNT_OF(failures); i++)
        all = intern_printf("%s %s", all, failures[i].functions);
    return all;
}

/* These depend on nothing but their arguments and the program's memory, or end the run. */
static const char pure[] =
    "memcpy memmove mempcpy memset memcmp memchr memrchr memmem bcmp bcopy bzero explicit_bzero "
    "strlen strnlen strcmp strncmp strcasecmp strncasecmp strcpy strncpy stpcpy stpncpy strcat "
    "strncat strchr strrchr strchrnul index rindex strspn strcspn strpbrk strstr strcasestr strsep "
    "strtok_r atoi atol atoll atof strtol strtoul strtoll strtoull strtod strtof strtold strerror "
    "sprintf snprintf vsprintf vsnprintf sscanf vsscanf abs labs llabs div ldiv ffs rand_r bsearch "
    "qsort htons htonl ntohs ntohl tolower toupper isalnum isalpha isblank iscntrl isdigit isgraph "
    "islower isprint ispunct isspace isupper isxdigit __ctype_b_loc __ctype_tolower_loc "
    "__ctype_toupper_loc __errno_location getenv setjmp _setjmp __memcpy_chk __memmove_chk "
    "__memset_chk __strcpy_chk __strncpy_chk __strcat_chk __sprintf_chk __snprintf_chk "
    "printf vprintf puts putchar putchar_unlocked perror __printf_chk "
    "exit _exit _Exit abort __assert_fail";

/* Each also with `f` or `l` at its end. */
static const char mathematics[] =
    "acos asin atan atan2 cbrt ceil copysign cos cosh exp exp2 fabs floor fma fmax fmin fmod frexp "
    "hypot ldexp log log10 log2 lrint lround modf pow rint round sin sinh sqrt tan tanh trunc";

/* By the index of the stream among the arguments. */
static const char *const writing[] = {
    "fprintf vfprintf __fprintf_chk fflush setbuf setvbuf setlinebuf",
    "fputs fputc putc fputs_unlocked putc_unlocked", "", "fwrite"};

/* By the index of the format. What `printf` makes of one, no run can read. */
static const char *const formatting[] = {"scanf", "sscanf vsscanf fscanf vfscanf sprintf vsprintf",
                                         "snprintf vsnprintf", "__sprintf_chk", "__snprintf_chk"};

/* Parts of the names of intrinsics and built-in functions that reach the processor's own state: its
   clock, random numbers, rounding mode and special registers. */
static const char *const processor_state[] = {"_rd",  "_wr",   "csr",    "_MM_SET_", "_MM_GET_",
                                              "save", "rstor", "sbase_", "tile",     "xbegin"};

static const char preparing[] =
    "fopen fclose fread fgets fgetc getc getchar ungetc scanf fscanf feof ferror fseek ftell "
    "rewind "
    "fileno open read close lseek stat fstat access isatty rand srand random srandom time clock "
    "getpid getopt getopt_long strtok signal sigaction sigemptyset sigaddset";

static const char allocating[] = "malloc calloc realloc reallocarray free strdup strndup write";
static const char sleeping[] = "sleep usleep nanosleep clock_nanosleep";
static const char reading[] = "fgetc getchar fgets fread read getline getdelim scanf fscanf "
                              "vfscanf ungetc feof ferror fileno";

Name library_replacement(const Symbol *function, bool has_lines)
{
    if (library_symbol_among(function, "__VERIFIER_assume"))
        return intern("c2m_assume");
    if (library_symbol_among(function, sleeping))
        return intern("c2m_explored_sleep");
    if (has_lines && library_symbol_among(function, "getc"))
        return intern("c2m_explored_fgetc");
    if (library_symbol_among(function, allocating) ||
        (has_lines && library_symbol_among(function, reading)))
        return intern_printf("c2m_explored_%s", function->c_name);
    return NULL;
}

bool library_forgets_arguments(const Symbol *function)
{
    return library_symbol_among(function,
                                "memcpy memmove memset memcmp memchr strlen strnlen strcmp strncmp "
                                "strcasecmp strcpy strncpy strcat strchr strspn strcspn atoi atol "
                                "sprintf snprintf sscanf printf fprintf puts fputs fwrite write "
                                "scanf fscanf fgets fread read");
}

bool library_may_choose_line(const Symbol *function)
{
    return library_symbol_among(function, reading) || library_symbol_among(function, "getc");
}

static int index_among(const Symbol *function, const char *const *lists, int count)
{
    while (count-- && !library_symbol_among(function, lists[count]))
        continue;
    return count;
}

int library_stream_argument(const Symbol *function)
{
    return index_among(function, writing, COUNT_OF(writing));
}

int library_format_argument(const Symbol *function)
{
    return index_among(function, formatting, COUNT_OF(formatting));
}

CallEffect library_effect(const Symbol *function, bool has_lines)
{
    Name name = function->c_name;
    if (function->assembly || !name)
        return EFFECT_UNKNOWN;
    if (function->is_builtin) {
        for (int i = 0; i < COUNT_OF(processor_state); i++)
            if (strstr(name, processor_state[i]))
                return EFFECT_UNKNOWN;
        return EFFECT_NONE;
    }
    size_t stem = strlen(name) - 1;
    if (is_among(name, pure) || is_among(name, mathematics) ||
        (stem && strchr("fl", name[stem]) && is_among(intern_bytes(name, stem), mathematics)) ||
        library_replacement(function, has_lines))
        return EFFECT_NONE;
    if (library_stream_argument(function) >= 0)
        return EFFECT_STREAM;
    return is_among(name, preparing) ? EFFECT_PREPARES : EFFECT_UNKNOWN;
}

bool library_only_waits(const Symbol *function)
{
    return library_symbol_among(function, sleeping) ||
           library_symbol_among(function,
                                "sched_yield pthread_mutex_lock pthread_mutex_trylock "
                                "pthread_mutex_unlock pthread_spin_lock pthread_spin_trylock "
                                "pthread_spin_unlock __builtin_ia32_pause");
}
