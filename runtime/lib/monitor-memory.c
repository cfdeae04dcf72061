/* Lets atoms read through any pointer, and marks what they read so that stores to it stand out.
   The kernel is asked whether a page can be read, since to catch the fault instead would take a
   signal from the program. */
#include "monitor.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAGE = 4096, PAGES = 32 };

unsigned char c2m_marks[C2M_MARKS];
unsigned long c2m_epoch = 1;
unsigned c2m_mark_count;
static c2m_Known pages[PAGES];

void c2m_forget_marks(void)
{
    memset(c2m_marks, 0, sizeof c2m_marks);
    c2m_mark_count = 0;
    c2m_epoch++;
}

static void mark(unsigned long address, unsigned long size)
{
    for (unsigned long at = address - (C2M_WIDEST_STORE - 1); at < address + size; at++) {
        unsigned char *widths = &c2m_marks[at % C2M_MARKS];
        c2m_mark_count += !*widths;
        for (unsigned width = 1; width <= C2M_WIDEST_STORE; width *= 2)
            *widths |= at + width > address ? width : 0;
    }
}

static int page_is_readable(unsigned long page)
{
    c2m_Known *known = &pages[page % PAGES];
    if (C2M_KNOWS(known, page))
        return 1;
    if (page == 0)
        return 0;

    /* This call reads the set of signals before it finds that the operation is invalid. */
    int saved = errno;
    syscall(SYS_rt_sigprocmask, -1L, page * PAGE, 0L, sizeof(long));
    int is_readable = errno == EINVAL;
    errno = saved;
    if (is_readable)
        *known = (c2m_Known){page, c2m_epoch};
    return is_readable;
}

int c2m_admit(c2m_Known *known, unsigned long address, unsigned long size, int may_fault)
{
    if (may_fault &&
        !(page_is_readable(address / PAGE) && page_is_readable((address + size - 1) / PAGE)))
        return 0;
    mark(address, size);
    *known = (c2m_Known){address, c2m_epoch};
    return 1;
}
