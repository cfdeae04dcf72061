//@ c2m unit 2 mc
//@ source "guesses.c"
//@ object "guesses.o"
//@ directory "."
//@ file guesses.c "guesses.c"
//@ flags "-O2"
//@ rewrote "extern variable" 1
//@ rewrote "inline function" 1
//@ rewrote "address of a label" 1
//@ rejected function tells(int,int RValue) guesses.c:9 "a value of '__builtin_constant_p' that depends on the optimiser"
//@ rejected function measures(char*,unsigned long RValue) guesses.c:10 "a value of '__builtin_object_size' that depends on the optimiser"
//@ rejected function where(void *RValue) guesses.c:11 "the address of a label, which differs in each inlined copy"
//@ library function __memcpy_chk(void*,void*,unsigned long,unsigned long,void *RValue)
extern function slow(int,int RValue);
function chooses(int n,int RValue) {  //@ guesses.c:5
  RValue:=slow(n,RValue)
};
function never_constant(int RValue) {  //@ guesses.c:6
  RValue:=0
};
function checks(char *to,char *from,unsigned long n) {  //@ guesses.c:7
  extern __memcpy_chk(to,from,n,(unsigned long)-1) and skip
}
//@ end
