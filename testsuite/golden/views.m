//@ c2m unit 2 mc
//@ source "views.c"
//@ object "views.o"
//@ directory "."
//@ file views.c "views.c"
//@ flags "-O0"
//@ rewrote "union" 1
//@ rewrote "bit-field" 2
struct flags {
  unsigned int bits$
  //@ view "ready" 0 bits 0 1 unsigned char v
  //@ view "level" 0 bits 1 4 signed char v
};
struct number {
  long whole
  //@ view "real" 0 double v
};
function views(flags *f,number *n,double RValue) {  //@ views.c:4
  f->bits$:=(f->bits$&0xfffffffe)|1;  //@ views.c:6
  n->whole:=(int)((f->bits$>>1)<<28)>>28;  //@ views.c:7
  RValue:=*(double*)n  //@ views.c:8
}
//@ end
