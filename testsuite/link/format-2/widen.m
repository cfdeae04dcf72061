//@ c2m unit 2 mc
//@ source "widen.c"
//@ object "widen.o"
//@ directory "."
//@ file widen.c "widen.c"
//@ flags "-O0"
//@ rewrote "struct assignment" 1
//@ rewrote "static storage class" 2
//@ rewrote "const qualifier" 3
//@ rewrote "local variable in a block" 2
//@ rewrote "compound literal" 1
//@ rewrote "cleanup, constructor or destructor attribute" 1
//@ library function puts(char*,int RValue)
//@ library function sprintf(char*,char*,/*@ ... */ int RValue)
frame(second) and (
  struct range$ /*@ c "range" */ {
    int low and
    int high
  };
  int second /*@ static used section "rows" */ <==4 and skip;  //@ widen.c:3
  function say(char **text) /*@ static */ {  //@ widen.c:4
    extern puts(*text) and skip
  };
  function widen(range$ *range,int by) /*@ hidden flags "-O0 -fexceptions" target "sse2" */ {  //@ widen.c:5
    frame(a,b,t$,t$2,text) and (
      char a[64] /*@ overlay 64 */, b[64] /*@ overlay 64 */ and skip;  //@ widen.c:9
      int t$, t$2 and skip;  //@ widen.c:5
      char *text<=="widened" and skip;  //@ widen.c:6
      extern c2m_cleanup_push(0,say,&text) and skip;
      if by=0 then {  //@ widen.c:7
        extern c2m_cleanup_pop(0) and skip;  //@ widen.c:6
        say(&text);
        /*@ return */ empty  //@ widen.c:8
      } else {
        extern sprintf(a,"%d",by) and skip;  //@ widen.c:9
        extern puts(a) and skip;
        extern sprintf(b,"%d",-by) and skip;  //@ widen.c:10
        extern puts(b) and skip;
        t$:=range->low-by;  //@ widen.c:11
        t$2:=range->high+by;
        range->low:=t$ and range->high:=t$2;
        extern c2m_cleanup_pop(0) and skip;  //@ widen.c:6
        say(&text)
      }
    )
  }
)
//@ end
