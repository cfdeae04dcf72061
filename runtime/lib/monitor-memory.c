/* Lets atoms read through any pointer. The kernel is asked whether a page can be read, since to
   catch the fault instead would take a signal from the program. */
#include "monitor.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAGE = 4096, PAGES = 32, MOST_MARKS = C2M_GRANULES / 8 };

unsigned char c2m_granules[C2M_GRANULES];
unsigned c2m_pages_known; /* a bit for each entry of readable_pages */
static unsigned long readable_pages[PAGES];

/* Each reading marks all that it reads, so the marks of earlier ones can go at its start. */
static unsigned marks;

void c2m_forget_marks(void)
{
    if (marks > MOST_MARKS) {
        memset(c2m_granules, 0, sizeof c2m_granules);
        marks = 0;
    }
}

void c2m_mark(unsigned long address, unsigned long size)
{
    for (unsigned long at = (address - (C2M_WIDEST_STORE - 1)) & ~3UL; at < address + size;
         at += 4) {
        marks += !C2M_GRANULE(at);
        C2M_GRANULE(at) = 1;
    }
}

static int page_is_readable(unsigned long page)
{
    unsigned entry = page % PAGES;
    if (c2m_pages_known >> entry & 1 && readable_pages[entry] == page)
        return 1;
    if (page == 0)
        return 0;

    /* This call reads the set of signals before it finds that the operation is invalid. */
    int saved = errno;
    syscall(SYS_rt_sigprocmask, -1L, page * PAGE, 0L, sizeof(long));
    int is_readable = errno == EINVAL;
    errno = saved;
    if (is_readable) {
        readable_pages[entry] = page;
        c2m_pages_known |= 1U << entry;
    }
    return is_readable;
}

int c2m_readable(unsigned long address, unsigned long size)
{
    if (!page_is_readable(address / PAGE) || !page_is_readable((address + size - 1) / PAGE))
        return 0;
    c2m_mark(address, size);
    return 1;
}
