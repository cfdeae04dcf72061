//@ c2m unit 2 mc
//@ source "goto-loops.c"
//@ object "goto-loops.o"
//@ directory "."
//@ file goto-loops.c "goto-loops.c"
//@ flags "-O0"
//@ rewrote "goto statement" 2
//@ rewrote "compound assignment" 1
function halve(int n,int RValue) {  //@ goto-loops.c:1
  frame(first$) and (
    int first$<==0 and skip;
    first$:=1;  //@ goto-loops.c:5
    while(first$=1 OR n>9) {
      first$:=0;
      n:=n/2  //@ goto-loops.c:4
    };
    RValue:=n  //@ goto-loops.c:7
  )
};
function find(int *cells,int count,int RValue) {  //@ goto-loops.c:10
  frame(i,goto$) and (
    int i and  //@ goto-loops.c:12
    int goto$<==0 and skip;  //@ goto-loops.c:10
    i:=0;  //@ goto-loops.c:13
    while(goto$=0 AND i!=count) {
      if cells[i]=0 then {  //@ goto-loops.c:14
        goto$:=1 /*@ "found" */  //@ goto-loops.c:15
      } else {empty};
      if goto$=0 then {i:=i+1} else {empty}  //@ goto-loops.c:13
    };
    if goto$=0 then {i:=-1} else {empty};  //@ goto-loops.c:16
    goto$:=0;  //@ goto-loops.c:17
    RValue:=i  //@ goto-loops.c:18
  )
}
//@ end
