//@ c2m unit 1 mc
//@ source "src/main.c"
//@ object "main.o"
//@ directory "/home/me/build"
//@ file main.c "src/main.c"
//@ rewrote "compound assignment" 2
//@ enum "IDLE" "BUSY" "FAILED"=-1
//@ library function printf(char*,/*@ ... */ int RValue)
//@ library function div(struct div_t* /*@ result */,int,int)
//@ library function magnitude(int,int RValue) /*@ link "abs" */
//@ rejected function spin() main.c:3 "inline assembly"
frame(count,hook,na_c3afve) and (
  struct div_t {
    int quot and
    int rem
  };
  struct cell {
    int weight and
    struct cell *next$ /*@ c "next" */ and
    unsigned char bits$
    //@ view "flags" 16 bits 3 5 unsigned int v
  };
  extern int limit;
  extern function total(cell*,int RValue);
  extern function weigh(cell* /*@ value */,int RValue);
  extern function maybe() /*@ weak */;
  int count /*@ static */ <==3 and skip;  //@ main.c:5
  void (*hook)(cell*,int RValue) and skip;  //@ main.c:6
  int na_c3afve /*@ c "naïve" common align 32 */ and skip;  //@ main.c:7
  /*@ initialises hook */ hook<==total and skip;  //@ main.c:6
  function early() /*@ static constructor 101 */ {  //@ main.c:9
    count:=count+limit
  };
  function late() /*@ static destructor 65535 */ {  //@ main.c:10
    extern printf("end\n") and skip
  };
  function main(int argc,char **argv,int RValue) {  //@ main.c:12
    frame(a,b,d,n,t$) and (
      cell a, b and skip;  //@ main.c:13
      div_t d and skip;
      int n /*@ volatile */, t$ and skip;
      a.weight:=argc and a.next$:=NULL;  //@ main.c:14
      /*@ implied */ extern memcpy(&b,&a,24) and skip;  //@ main.c:15
      /*@ volatile */ b.next$:=&a;  //@ main.c:16
      n:=hook(&b,RValue);  //@ main.c:17
      t$:=weigh(&b,RValue);  //@ main.c:18
      extern div(&d,17,5) and skip;  //@ main.c:19
      na_c3afve:=extern magnitude(-4);  //@ main.c:20
      if maybe!=NULL then {maybe()} else {empty};  //@ main.c:21
      extern printf("%d %d %d %d %d %d\n",count,n,t$,d.rem,na_c3afve,  //@ main.c:22
          extern c2m_popcount(7)) and skip;
      RValue:=7  //@ main.c:23
    )
  }
)
