/* The functions of Windows that MSVL files written for MC call. */
#include <errno.h>
#include <fcntl.h>
#include <stddef.h>
#include <time.h>
#include <unistd.h>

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
    return open(path, native, mode & 0x80 ? 0666 : 0444);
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

static char *write_digits(char *to, unsigned value, unsigned radix)
{
    if (value >= radix)
        to = write_digits(to, value / radix, radix);
    *to = "0123456789abcdefghijklmnopqrstuvwxyz"[value % radix];
    return to + 1;
}

/* Only a decimal number has a sign. */
char *c2m_windows_itoa(int value, char *text, int radix)
{
    char *end = text;
    if (radix == 10 && value < 0) {
        *end++ = '-';
        end = write_digits(end, -(unsigned)value, 10);
    } else if (radix >= 2 && radix <= 36) {
        end = write_digits(end, (unsigned)value, (unsigned)radix);
    }
    *end = '\0';
    return text;
}

void c2m_windows_Sleep(unsigned milliseconds)
{
    struct timespec rest = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&rest, &rest) && errno == EINTR)
        continue;
}
