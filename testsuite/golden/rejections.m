//@ c2m unit 2 mc
//@ source "rejections.c"
//@ object "rejections.o"
//@ directory "."
//@ file rejections.c "rejections.c"
//@ flags "-O0"
//@ rewrote "static storage class" 1
//@ rewrote "extended arithmetic type" 2
//@ rewrote "inline function" 1
//@ rejected char table /*@ used */ rejections.c:7 "a definition in the section '.ctors'"
//@ rejected function arguments(void *RValue) rejections.c:2 "the built-in function '__builtin_apply_args'"
//@ rejected function nested(int,int RValue) rejections.c:3 "a nested function"
//@ rejected function builtin(void *RValue) rejections.c:4 "the built-in function '__builtin_apply'"
//@ rejected function attribute( /*@ ... */) rejections.c:5 "the attribute 'ms_abi'"
//@ rejected function quadruple(struct opaque$* /*@ result */,struct opaque$* /*@ value */) rejections.c:6 "arithmetic in a floating type that MSVL lacks"
struct opaque$ /*@ align 16 private */ {
  unsigned long storage$[2]
};
function translated(int RValue) {  //@ rejections.c:9
  frame(arguments$) and (
    void *arguments$ and skip;
    arguments$:=arguments(RValue);
    RValue:=(if arguments$!=NULL then 1 else 0)
  )
}
//@ end
