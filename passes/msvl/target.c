#include "msvl/target.h"

const Target targets[TARGET_COUNT] = {
    [TARGET_X86_64] = {"x86-64", "-m64", "", .word_size = 8, .long_double_size = 16,
                       .most_align = 16, .struct_in_registers = 16, .has_int128 = true},
    [TARGET_I386] = {"i386", "-m32", "-msse2 -mfpmath=sse", .word_size = 4, .long_double_size = 12,
                     .most_align = 4, .complex_apart = 8, .returns_in_memory = true},
};

const Target *current_target = &targets[TARGET_X86_64];
