# The compiler does not list what the assembler includes.
$(BUILD)/obj/runtime/verify/report-html.c.o: runtime/verify/page.html
