//@ c2m unit 2 mc
//@ source "rejection-as-error.c"
//@ object "rejection-as-error.o"
//@ directory "."
//@ file rejection-as-error.c "rejection-as-error.c"
//@ flags "-O0"
extern function vfork(int RValue);
function spawn(int RValue) {  //@ rejection-as-error.c:3
  RValue:=vfork(RValue)
}
//@ end
