# The compiler does not list what the assembler includes.
$(BUILD)/obj/runtime/report/html.c.o: runtime/report/page.html
