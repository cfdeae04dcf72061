//@ c2m unit 2 mc
//@ source "main.c"
//@ object "main.o"
//@ directory "."
//@ file main.c "main.c"
//@ flags "-O2"
//@ rewrote "struct initialiser" 1
//@ rewrote "extern variable" 2
//@ rewrote "static storage class" 1
//@ rewrote "const qualifier" 5
//@ rewrote "local variable in a block" 1
//@ rewrote "declaration after a statement" 1
//@ library int __start_rows[0] /*@ provided */
//@ library int __stop_rows[0] /*@ provided */
//@ library function asm$(void*,int) /*@ asm "addl %1, %0" operands "+r:*s4 r:s4" clobbers "cc" */
//@ library function _mm_set1_epi32(struct vector$long_long* /*@ result */,int) /*@ builtin */
//@ library function _mm_cvtsi128_si32(struct vector$long_long* /*@ value */,int RValue) /*@ builtin */
//@ library function printf(char*,/*@ ... */ int RValue)
frame(first,step) and (
  struct vector$long_long /*@ align 16 private */ {
    long long at[2]
  };
  struct range$ /*@ c "range" */ {
    int low and
    int high
  };
  extern function widen(range$*,int);
  int first /*@ used section "rows" */ <==3 and skip;  //@ main.c:6
  int step /*@ static const */ <==2 and skip;  //@ main.c:7
  function main(int RValue) {  //@ main.c:8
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
  }
)
//@ end
