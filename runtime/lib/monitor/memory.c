/* Lets atoms read through any pointer, and marks what they read so that stores to it stand out.
   The kernel is asked whether a page can be read, since a fault might go to the program's own
   handler. */
#include "internal.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAGE = 4096, PAGES = 64, NEAR_STACK_END = 1 << 20, MOST_NEW_MARKS = C2M_MARKS / 64 };

unsigned char c2m_marks[C2M_MARKS + C2M_MARKS_REPEATED];
c2m_u64 c2m_epoch = 1;
uintptr_t c2m_needed_break;
bool c2m_has_stale_marks;

static unsigned mark_count, needed_marks;
static c2m_Known pages[PAGES];

extern char __data_start[], _end[];
extern void *__libc_stack_end;
static void *heap_start;
static bool has_holes; /* in the heap, the data or the first stack */

/* Marks outlive the pointers that led to them. Reading all atoms again renews those that matter. */
void c2m_drop_stale_marks(void)
{
    memset(c2m_marks, 0, sizeof c2m_marks);
    mark_count = 0;
    c2m_epoch++;
    c2m_renew_marks();
    needed_marks = mark_count;
    c2m_has_stale_marks = false;
}

static void mark(unsigned long address, unsigned long size)
{
    for (unsigned long at = address - (C2M_WIDEST_STORE - 1); at != address + size; at++) {
        unsigned char *widths = &c2m_marks[at % C2M_MARKS];
        mark_count += !*widths;
        unsigned long gap = (long)(address - at) > 0 ? address - at : 0;
        *widths |= gap ? 0xff << (32 - __builtin_clz(gap)) : 0xff; /* the widths above the gap */
        if (at % C2M_MARKS < C2M_MARKS_REPEATED)
            widths[C2M_MARKS] = *widths;
    }
    c2m_has_stale_marks = mark_count > 2 * needed_marks + MOST_NEW_MARKS;
}

__attribute__((constructor(101))) static void find_heap(void)
{
    heap_start = sbrk(0);
}

void c2m_remapping(unsigned long start, unsigned long size)
{
    if (!start) /* the kernel chooses a free place */
        return;
    const char *stack_end = __libc_stack_end;
    uintptr_t end = (start + size + PAGE - 1) / PAGE * PAGE;
    const void *const trusted[][2] = {
        {heap_start, __curbrk}, {__data_start, _end}, {stack_end - NEAR_STACK_END, stack_end}};
    for (size_t i = 0; i < sizeof trusted / sizeof *trusted; i++)
        has_holes |= start < (uintptr_t)trusted[i][1] && end > (uintptr_t)trusted[i][0];
    if (has_holes)
        c2m_needed_break = UINTPTR_MAX;
}

static bool is_surely_mapped(const char *at)
{
    const char *frame = __builtin_frame_address(0), *stack_end = __libc_stack_end;
    bool is_on_first_stack = frame < stack_end && stack_end - frame < NEAR_STACK_END;
    bool is_in_heap = at >= (char *)heap_start && at < (char *)__curbrk;
    if (is_in_heap && (uintptr_t)at > c2m_needed_break)
        c2m_needed_break = (uintptr_t)at;
    return !c2m_plan.may_unmap && !has_holes &&
           (is_in_heap || (at >= __data_start && at < _end) ||
            (is_on_first_stack && at >= frame && at < stack_end));
}

static bool page_is_readable(unsigned long address)
{
    unsigned long page = address / PAGE;
    c2m_Known *known = &pages[page % PAGES];
    if (C2M_KNOWS(known, page) || is_surely_mapped((void *)address))
        return true;
    if (page == 0)
        return false;
    /* This call reads the set of signals before it finds that the operation is invalid. */
    int saved = errno;
    syscall(SYS_rt_sigprocmask, -1L, page * PAGE, 0L, sizeof(uint64_t));
    bool is_readable = errno == EINVAL;
    errno = saved;
    if (is_readable) {
        *known = (c2m_Known){page, c2m_epoch};
        c2m_needed_break = UINTPTR_MAX;
    }
    return is_readable;
}

int c2m_admit(c2m_Known *known, unsigned long address, unsigned long size, int may_fault)
{
    if (may_fault && !(page_is_readable(address) && page_is_readable(address + size - 1)))
        return 0;
    bool is_marked = true;
    for (unsigned long i = 0; i < size; i++)
        is_marked &= c2m_marks[(address + i) % C2M_MARKS] & 1;
    if (!is_marked)
        mark(address, size);
    *known = (c2m_Known){address, c2m_epoch};
    return 1;
}

int c2m_string_is(unsigned long address, const char *text, unsigned long size)
{
    c2m_Known unused;
    for (unsigned long i = 0; i < size; i++) {
        if (!c2m_admit(&unused, address + i, 1, true))
            return -1;
        if (((const char *)address)[i] != text[i])
            return 0;
    }
    return 1;
}
