//@ c2m program 1 mc
//@ source "src/main.c"
//@ object "main.o"
//@ directory "/home/me/build"
//@ file cells.c "/home/me/build/src/cells.c"
//@ file main.c "/home/me/build/src/main.c"
//@ enum "IDLE" "BUSY" "FAILED"=-1
//@ search "/usr/lib"
//@ needs "m"
//@ library function printf(char*,/*@ ... */ int RValue)
//@ library function div(struct div_t* /*@ result */,int,int)
//@ library function magnitude(int,int RValue) /*@ link "abs" */
//@ library function maybe() /*@ weak */
//@ library function atexit(void (*f$)(),int RValue)
frame(limit,count$,blob,rows,count,hook,na_c3afve) and (
  struct tight /*@ packed align 2 */ {
    char tag and
    int rest[0]
  };
  struct row$ /*@ row */ {
    int at[2]
  };
  struct cell {
    int weight and
    struct cell *next$ /*@ c "next" */ and
    unsigned char bits$
    //@ view "flags" 16 bits 3 5 unsigned int v
  };
  struct div_t {
    int quot and
    int rem
  };
  int limit<==10 and skip;  //@ cells.c:2
  int count$ /*@ c "count" static in "sum" thread */ and skip;  //@ cells.c:5
  tight blob /*@ static size 16 */ and skip;  //@ cells.c:3
  row$ rows[2] /*@ static */ <=={{{1,2}},{{3,4}}} and skip;  //@ cells.c:4
  int count /*@ static */ <==3 and skip;  //@ main.c:5
  void (*hook)(cell*,int RValue) and skip;  //@ main.c:6
  int na_c3afve /*@ c "naïve" align 32 */ and skip;  //@ main.c:7
  /*@ initialises hook */ hook<==sum and skip;  //@ main.c:6
  function twice(int n,int RValue) /*@ static */ {  //@ cells.c:4
    RValue:=n*2
  };
  function sum(cell *at,int RValue) /*@ static */ {  //@ cells.c:6
    int break$<==0 and skip;
    while(break$=0 AND true) {  //@ cells.c:7
      if at=NULL then {break$:=1} else {count$:=count$+at->weight and at:=at->next$}  //@ cells.c:8
    };
    RValue:=count$+rows[1].at[0]+blob.rest[1]  //@ cells.c:9
  };
  function weigh(cell *item /*@ value */,int RValue) {  //@ cells.c:11
    RValue:=twice(item->weight,RValue)
  };
  function early() /*@ static */ {  //@ main.c:9
    count:=count+limit
  };
  function late() /*@ static */ {  //@ main.c:10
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
      if maybe!=NULL then {extern maybe() and skip} else {empty};  //@ main.c:21
      extern printf("%d %d %d %d %d %d\n",count,n,t$,d.rem,na_c3afve,  //@ main.c:22
          extern c2m_popcount(7)) and skip;
      RValue:=7  //@ main.c:23
    )
  };
  extern atexit(late) and skip;  //@ main.c:10
  early();  //@ main.c:9
  main(extern c2m_argc(),extern c2m_argv(),RValue)  //@ main.c:12
)
