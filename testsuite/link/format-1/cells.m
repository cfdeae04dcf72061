//@ c2m unit 1 paper
//@ source "src/cells.c"
//@ object "cells.o"
//@ directory "/home/me/build"
//@ file cells.c "src/cells.c"
//@ alias function total(struct cell*,int RVal) = sum
struct cell {
  int weight and
  struct cell *next$ /*@ c "next" */ and
  unsigned char bits$
  //@ view "flags" 16 bits 3 5 unsigned int v
};
struct row$ /*@ row */ {
  int at[2]
};
struct tight /*@ packed align 2 */ {
  char tag and
  int rest[0]
};
int limit /*@ weak */ <==10 and skip;  //@ cells.c:2
int count /*@ static in "sum" thread */ and skip;  //@ cells.c:5
tight blob /*@ static size 16 */ and skip;  //@ cells.c:3
row$ rows[2] /*@ static */ <=={{{1,2}},{{3,4}}} and skip;  //@ cells.c:4
function twice(int n,int RVal) /*@ inline */ {
  RVal:=n*2
};
function sum(cell *at,int RVal) /*@ static */ {  //@ cells.c:6
  int break<==0 and skip;
  while(break=0 and true) {  //@ cells.c:7
    if at=NULL then {break:=1} else {count:=count+at->weight and at:=at->next$}  //@ cells.c:8
  };
  RVal:=count+rows[1].at[0]+blob.rest[1]  //@ cells.c:9
};
function weigh(cell *item /*@ value */,int RVal) {  //@ cells.c:11
  RVal:=twice(item->weight,RVal)
}
