//@ c2m unit 2 mc
//@ source "globals.c"
//@ object "globals.o"
//@ directory "."
//@ file globals.c "globals.c"
//@ flags "-O0"
//@ rewrote "prefix increment or decrement" 1
//@ rewrote "static storage class" 1
//@ rewrote "static local variable" 1
//@ rewrote "const qualifier" 1
//@ rewrote "designated initialiser" 1
frame(zeros,sparse,text$,names,len$,counter,calls) and (
  int zeros[100000000] and skip;  //@ globals.c:2
  int sparse[1000]<=={1,2} and skip;  //@ globals.c:3
  char text$[2] /*@ static const */ <=={27} and skip;  //@ globals.c:4
  char *names[2]<=={"one",text$} and skip;
  int len$ /*@ c "len" */ and skip;  //@ globals.c:5
  void (*counter)(int RValue) and skip;  //@ globals.c:13
  int calls /*@ static in "count" */ and skip;  //@ globals.c:9
  /*@ initialises sparse */ sparse[900]<==3 and skip;  //@ globals.c:3
  /*@ initialises counter */ counter<==count and skip;  //@ globals.c:13
  function count(int RValue) {  //@ globals.c:7
    calls:=calls+1;  //@ globals.c:10
    RValue:=calls
  }
)
//@ end
