# The command holds the sources of runtime/lib, so that it needs no other file. This makes the
# table `library_files` of runtime/toolchain/toolchain.c.

LIBRARY_FILES := $(sort $(wildcard runtime/lib/*.[ch] runtime/lib/*/*.[ch]))
COMMAND += $(BUILD)/obj/library-files.o
$(BUILD)/c2m: $(BUILD)/obj/library-files.o

$(BUILD)/obj/library-files.o: $(LIBRARY_FILES) $(sort $(dir $(LIBRARY_FILES))) runtime/toolchain.mk
	@mkdir -p $(@D)
	@{ printf '.data\n.balign 8\n.globl library_files\n.hidden library_files\nlibrary_files:\n'; \
	  for file in $(LIBRARY_FILES); do \
	    printf '.quad 1f, 2f\n.section .rodata\n1: .asciz "%s"\n' "$${file##*/}"; \
	    printf '2: .incbin "%s"\n.byte 0\n.data\n' "$$file"; \
	  done; \
	  printf '.quad 0, 0\n.section .note.GNU-stack,"",@progbits\n'; \
	} | $(CC) -c -x assembler -o $@ -
