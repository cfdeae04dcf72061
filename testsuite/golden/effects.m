//@ c2m unit 2 mc
//@ source "effects.c"
//@ object "effects.o"
//@ directory "."
//@ file effects.c "effects.c"
//@ flags "-O0"
//@ rewrote "compound assignment" 1
//@ rewrote "chained assignment" 1
//@ rewrote "const qualifier" 1
//@ rewrote "assignment inside an expression" 1
//@ rewrote "increment or decrement inside an expression" 2
struct buffer {
  char *at and
  int count
};
extern function next$(int RValue) /*@ c "next" */;
function append(buffer *b,char *text) {  //@ effects.c:4
  frame(c,next$2) and (
    int c and  //@ effects.c:6
    int next$2 and skip;  //@ effects.c:4
    while(*text!=0) {  //@ effects.c:7
      b->at[b->count]:=*text;  //@ effects.c:8
      text:=text+1;
      b->count:=b->count+1
    };
    c:=next$(RValue);  //@ effects.c:9
    while(c!=-1) {
      b->count:=b->count+c;  //@ effects.c:10
      c:=next$(RValue)  //@ effects.c:9
    };
    if c!=0 then {  //@ effects.c:11
      next$2:=next$(RValue);
      if next$2!=0 then {
        c:=0;  //@ effects.c:12
        b->count:=0
      } else {empty}
    } else {empty}
  )
}
//@ end
