/* Initial values of thread-local variables that C has no initialiser for. They are stored for the
   main thread, and then copied to the image from which the C library sets up each other one. */
#include "run.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct Variable {
    const char *at;
    size_t size;
} Variable;

/* The first object is the program itself. Its image was made read-only after relocation. */
static int copy_to_image(struct dl_phdr_info *program, size_t size, void *context)
{
    (void)size;
    const Variable *variable = context;
    for (int i = 0; i < program->dlpi_phnum; i++) {
        if (program->dlpi_phdr[i].p_type != PT_TLS)
            continue;
        char *to = (char *)(program->dlpi_addr + program->dlpi_phdr[i].p_vaddr) +
                   (variable->at - (const char *)program->dlpi_tls_data);
        size_t into_page = (size_t)to % (size_t)getpagesize();
        if (mprotect(to - into_page, into_page + variable->size, PROT_READ | PROT_WRITE))
            c2m_fail("c2m", "cannot set up a thread-local variable");
        memcpy(to, variable->at, variable->size);
    }
    return 1;
}

void c2m_set_for_new_threads(const void *variable, size_t size)
{
    dl_iterate_phdr(copy_to_image, &(Variable){variable, size});
}
