//@ c2m unit 2 mc
//@ source "rejections.c"
//@ object "rejections.o"
//@ directory "."
//@ file rejections.c "rejections.c"
//@ flags "-O0"
//@ rewrote "static storage class" 1
//@ rewrote "extended arithmetic type" 2
//@ rewrote "inline function" 1
//@ rejected function nested(int,int RValue) rejections.c:3 "a nested function"
//@ rejected function attribute( /*@ ... */) rejections.c:5 "the attribute 'ms_abi'"
//@ rejected function quadruple(struct opaque$* /*@ result */,struct opaque$* /*@ value */) rejections.c:6 "arithmetic in a floating type that MSVL lacks"
//@ library function asm$() /*@ asm "nop" clobbers "memory" */
//@ library function __builtin_return_address(unsigned int,void *RValue) /*@ builtin */
frame(table) and (
  struct opaque$ /*@ align 16 private */ {
    unsigned long storage$[2]
  };
  int table /*@ used section "registry" */ <==1 and skip;  //@ rejections.c:7
  function assembly(int RValue) {  //@ rejections.c:2
    extern asm$() and skip;
    RValue:=0
  };
  function builtin(void *RValue) {  //@ rejections.c:4
    RValue:=extern __builtin_return_address(0)
  };
  function translated(int RValue) {  //@ rejections.c:9
    RValue:=assembly(RValue)
  }
)
//@ end
