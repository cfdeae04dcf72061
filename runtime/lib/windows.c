/* The functions of Windows that MSVL files written for MC call. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { WRITABLE = 0x80 };

static mode_t permissions(int mode)
{
    return mode & WRITABLE ? 0666 : 0444;
}

/* The flags have their Windows values. Text mode is binary mode here. */
int c2m_windows_open(const char *path, int flags, int mode)
{
    static const struct {
        int windows, native;
    } meanings[] = {{0x8, O_APPEND}, {0x100, O_CREAT}, {0x200, O_TRUNC}, {0x400, O_EXCL}};
    int native = flags & O_ACCMODE;
    for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
        if (flags & meanings[i].windows)
            native |= meanings[i].native;
    return open(path, native, permissions(mode));
}

int c2m_windows_read(int file, void *bytes, unsigned count)
{
    return (int)read(file, bytes, count);
}

int c2m_windows_write(int file, const void *bytes, unsigned count)
{
    return (int)write(file, bytes, count);
}

int c2m_windows_close(int file)
{
    return close(file);
}

long c2m_windows_lseek(int file, long offset, int whence)
{
    return lseek(file, offset, whence);
}

int c2m_windows_unlink(const char *path)
{
    return unlink(path);
}

int c2m_windows_creat(const char *path, int mode)
{
    return creat(path, permissions(mode));
}

int c2m_windows_chmod(const char *path, int mode)
{
    struct stat status;
    if (stat(path, &status))
        return -1;
    return chmod(path, mode & WRITABLE ? status.st_mode | S_IWUSR : status.st_mode & ~0222U);
}

/* Gives the mode that the file had, which is always binary. */
int c2m_windows_setmode(int file, int mode)
{
    (void)mode;
    return fcntl(file, F_GETFD) < 0 ? -1 : 0x8000;
}

long c2m_windows_tell(int file)
{
    return lseek(file, 0, SEEK_CUR);
}

long c2m_windows_filelength(int file)
{
    struct stat status;
    return fstat(file, &status) ? -1 : status.st_size;
}

int c2m_windows_eof(int file)
{
    long at = c2m_windows_tell(file);
    return at < 0 ? -1 : at >= c2m_windows_filelength(file);
}

/* The text is copied, and an empty value removes the variable. */
int c2m_windows_putenv(const char *setting)
{
    const char *sign = strchr(setting, '=');
    char *name = sign ? strndup(setting, (size_t)(sign - setting)) : NULL;
    int status = !name ? -1 : sign[1] ? setenv(name, sign + 1, 1) : unsetenv(name);
    free(name);
    return status;
}

static char *write_digits(char *to, unsigned long long value, unsigned radix)
{
    if (value >= radix)
        to = write_digits(to, value / radix, radix);
    *to = "0123456789abcdefghijklmnopqrstuvwxyz"[value % radix];
    return to + 1;
}

char *c2m_windows_ui64toa(unsigned long long value, char *text, int radix)
{
    *(radix >= 2 && radix <= 36 ? write_digits(text, value, (unsigned)radix) : text) = '\0';
    return text;
}

/* Only a decimal number has a sign. */
char *c2m_windows_i64toa(long long value, char *text, int radix)
{
    if (radix != 10 || value >= 0)
        return c2m_windows_ui64toa((unsigned long long)value, text, radix);
    *text = '-';
    return c2m_windows_ui64toa(-(unsigned long long)value, text + 1, radix) - 1;
}

char *c2m_windows_itoa(int value, char *text, int radix)
{
    return c2m_windows_i64toa(radix == 10 ? value : (long long)(unsigned)value, text, radix);
}

char *c2m_windows_ultoa(unsigned long value, char *text, int radix)
{
    return c2m_windows_ui64toa(value, text, radix);
}

char *c2m_windows_ltoa(long value, char *text, int radix)
{
    return radix == 10 ? c2m_windows_i64toa(value, text, radix)
                       : c2m_windows_ui64toa((unsigned long)value, text, radix);
}

unsigned c2m_windows_rotl(unsigned value, int count)
{
    return value << (count & 31) | value >> (-(unsigned)count & 31);
}

unsigned c2m_windows_rotr(unsigned value, int count)
{
    return c2m_windows_rotl(value, 32 - (count & 31));
}

static char *change_letters(char *text, int (*change)(int))
{
    for (char *at = text; *at; at++)
        *at = (char)change((unsigned char)*at);
    return text;
}

char *c2m_windows_strlwr(char *text)
{
    return change_letters(text, tolower);
}

char *c2m_windows_strupr(char *text)
{
    return change_letters(text, toupper);
}

char *c2m_windows_strrev(char *text)
{
    for (char *low = text, *high = text + strlen(text); high - low > 1; low++) {
        char letter = *--high;
        *high = *low;
        *low = letter;
    }
    return text;
}

char *c2m_windows_strset(char *text, int letter)
{
    return memset(text, letter, strlen(text));
}

char *c2m_windows_strnset(char *text, int letter, size_t most)
{
    return memset(text, letter, strnlen(text, most));
}

int c2m_windows_memicmp(const unsigned char *one, const unsigned char *other, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (tolower(one[i]) != tolower(other[i]))
            return tolower(one[i]) - tolower(other[i]);
    return 0;
}

void c2m_windows_Sleep(unsigned milliseconds)
{
    struct timespec rest = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&rest, &rest) && errno == EINTR)
        continue;
}
