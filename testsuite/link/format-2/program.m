//@ c2m program 2 mc
//@ source "main.c"
//@ object "main.o"
//@ directory "."
//@ file main.c "main.c"
//@ file widen.c "widen.c"
//@ flags "-O0 -fexceptions"
//@ library int __start_rows[0] /*@ provided */
//@ library int __stop_rows[0] /*@ provided */
//@ library function asm$(void*,int) /*@ asm "addl %1, %0" operands "+r:*s4 r:s4" clobbers "cc" */
//@ library function _mm_set1_epi32(struct vector$long_long* /*@ result */,int) /*@ builtin */
//@ library function _mm_cvtsi128_si32(struct vector$long_long* /*@ value */,int RValue) /*@ builtin */
//@ library function printf(char*,/*@ ... */ int RValue)
//@ library function puts(char*,int RValue)
//@ library function sprintf(char*,char*,/*@ ... */ int RValue)
frame(first,second) and (
  struct range$ /*@ c "range" */ {
    int low and
    int high
  };
  struct vector$long_long /*@ align 16 private */ {
    long long at[2]
  };
  int first /*@ used exported section "rows" */ <==3 and skip;  //@ main.c:6
  int second /*@ static used section "rows" */ <==4 and skip;  //@ widen.c:3
  function main(int RValue) /*@ flags "-O2" */ {  //@ main.c:8
    frame(sum,row,out$,_mm_set1_epi32$,_mm_cvtsi128_si32$,range) and (
      int sum, *row, out$, _mm_cvtsi128_si32$ and skip;  //@ main.c:11
      vector$long_long _mm_set1_epi32$ and skip;  //@ main.c:8
      range$ range<=={1,2} and skip;  //@ main.c:9
      widen(&range,2);  //@ main.c:10
      sum:=0;  //@ main.c:11
      row:=__start_rows;  //@ main.c:12
      while(row<__stop_rows) {
        out$:=sum;  //@ main.c:13
        extern asm$(&out$,*row) and skip;
        sum:=out$;
        row:=row+1  //@ main.c:12
      };
      extern _mm_set1_epi32(&_mm_set1_epi32$,9) and skip;  //@ main.c:14
      _mm_cvtsi128_si32$:=extern _mm_cvtsi128_si32(&_mm_set1_epi32$);
      extern printf("%d %d %d %d\n",range.low,range.high,sum,_mm_cvtsi128_si32$) and skip;
      RValue:=7  //@ main.c:15
    )
  };
  function say(char **text) /*@ static flags "-O0" */ {  //@ widen.c:4
    extern puts(*text) and skip
  };
  function widen(range$ *range,int by) /*@ hidden target "sse2" */ {  //@ widen.c:5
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
  };
  main(RValue)  //@ main.c:8
)
//@ end
