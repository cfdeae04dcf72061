//@ c2m unit 2 mc
//@ source "spellings.c"
//@ object "spellings.o"
//@ directory "."
//@ file spellings.c "spellings.c"
//@ flags "-O0"
//@ rewrote "goto statement" 1
//@ rewrote "prefix increment or decrement" 8
//@ rewrote "chained assignment" 1
//@ rewrote "enum" 1
//@ rewrote "declaration after a statement" 1
//@ enum "HEAD" "BODY"=16180 "BAD"
frame(text$) and (
  struct state$ /*@ c "state" */ {
    unsigned int mode
  };
  extern function use(char*);
  char text$[8] /*@ static const */ <=={1,2,3,4,5,6,7} and skip;  //@ spellings.c:32
  function step(state$ *state,int c,int RValue) {  //@ spellings.c:6
    frame(digit,text,count,switch$,goto$) and (
      int digit and  //@ spellings.c:8
      char *text and  //@ spellings.c:9
      int count and  //@ spellings.c:10
      unsigned int switch$ and  //@ spellings.c:6
      int goto$<==0 and skip;
      switch$:=state->mode;  //@ spellings.c:11
      if switch$=0 /*@ "HEAD" */ then {  //@ spellings.c:12
        if c>='a' AND c!=100 then {  //@ spellings.c:13
          state->mode:=16180 /*@ "BODY" */  //@ spellings.c:14
        } else {empty}
      } else {empty};
      if switch$=16180 /*@ "BODY" */ then {  //@ spellings.c:16
        while(goto$=0 AND c='\n') {  //@ spellings.c:17
          if state->mode<16181 /*@ "BAD" */ then {  //@ spellings.c:18
            goto$:=1 /*@ "leave" */  //@ spellings.c:19
          } else {empty};
          skip  //@ spellings.c:17
        };
        if goto$=0 then {switch$:=1} else {empty}  //@ spellings.c:20
      } else {empty};
      if switch$!=0 /*@ "HEAD" */ AND switch$!=16180 /*@ "BODY" */ then {
        state->mode:=16181 /*@ "BAD" */  //@ spellings.c:21
      } else {empty};
      if goto$=0 then {  //@ spellings.c:23
        count:=c+65;
        digit:=count
      } else {empty};
      goto$:=0;  //@ spellings.c:24
      RValue:=digit  //@ spellings.c:25
    )
  };
  function match(unsigned char *a,unsigned char *b) {  //@ spellings.c:28
    frame(bytes,t$,break$) and (
      char bytes[8] and  //@ spellings.c:32
      int t$, break$<==0 and skip;  //@ spellings.c:28
      while(break$=0) {  //@ spellings.c:31
        a:=a+1;
        b:=b+1;
        if *a!=*b then {
          t$:=1
        } else {
          a:=a+1;
          b:=b+1;
          t$:=(if *a!=*b then 1 else 0)
        };
        if t$=0 then {
          a:=a+1;
          b:=b+1;
          t$:=(if *a!=*b then 1 else 0)
        } else {empty};
        if t$=0 then {
          a:=a+1;
          b:=b+1;
          t$:=(if *a!=*b then 1 else 0)
        } else {empty};
        if t$!=0 OR a>=b then {break$:=1} else {empty}
      };
      break$:=0;
      /*@ implied */ extern memcpy(bytes,text$,8) and skip;  //@ spellings.c:32
      use(bytes)  //@ spellings.c:33
    )
  }
)
//@ end
