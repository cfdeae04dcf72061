//@ c2m unit 1 mc
//@ source "src/all \042marks\042.c"
//@ object "all.o"
//@ directory "/build"
//@ file all.c "src/all.c"
//@ file 2-x+.h "x.h"
//@ rewrote "compound assignment" 2
//@ search "/opt/lib"
//@ needs "z"
//@ enum "RED" "BLUE"=5 "BLACK"=-1
//@ library function printf(char *,/*@ ... */ int RValue)
//@ library function note(char * /*@ ... */) /*@ link "note2" weak */
//@ library function swap(struct pair * /*@ result */,struct pair * /*@ value */)
//@ library FILE *stderr
//@ alias int other = total
//@ rejected function spin() /*@ static */ 2-x+.h:20 "inline assembly"
frame(total,calls,bag,at$) and (
  struct pair /*@ packed align 2 private */ {
    char first and
    int next$ /*@ c "next" */ and
    unsigned char bits$[3]
    //@ view "flags" 5 bits 3 5 unsigned int v
    //@ view "" 0 short v[2]
  };
  struct line$ /*@ c "line" row */ { long double at[2] };
  extern int limit /*@ thread */;
  extern function hook(void (*f$)(int,/*@ ... */ long RValue),line$ *);
  int total /*@ common volatile align 16 */ <==3 and skip;  //@ all.c:5
  unsigned __int128 calls /*@ static in "add" */ and skip;  //@ all.c:9
  pair bag /*@ size 32 */ <=={'a',2,"xy"} and skip;  //@ all.c:6
  void (*at$[2])(int RValue) /*@ static */ and skip;
  /*@ initialises at$ */ at$[1]<==add and skip;
  function add(pair *p /*@ value */,/*@ ... */ int RValue) /*@ inline constructor 101 */ {  //@ all.c:7
    frame(n,copy,return) and (
      int n, return<==0 and skip;
      pair copy /*@ invented */ and skip;
      /*@ implied */ extern memcpy(&copy,p,8) and skip;  //@ all.c:10
      n:=extern printf("%Lf",(long double)0.1,/*@ value */ &copy);  //@ 2-x+.h:11
      (/*@ volatile */ *p).first:=(char)extern c2m_atomic_load(&total);
      RValue:=(if n>0x80000000 then /*@ volatile */ p->next$ else ~n)  //@ all.c:13
    )
  }
)
