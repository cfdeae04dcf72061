//@ c2m unit 2 mc
//@ source "rejected-unit.c"
//@ object "rejected-unit.o"
//@ directory "."
//@ file rejected-unit.c "rejected-unit.c"
//@ rejected unit rejected-unit.c:1 "arithmetic that traps (-ftrapv)"
empty
//@ end
