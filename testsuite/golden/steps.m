//@ c2m unit 2 mc
//@ source "steps.c"
//@ object "steps.o"
//@ directory "."
//@ file steps.c "steps.c"
//@ flags "-O2"
//@ rewrote "struct assignment" 3
//@ rewrote "static storage class" 1
//@ rewrote "const qualifier" 1
//@ rewrote "bit-field" 2
//@ rewrote "compound literal" 3
//@ rewrote "packed or aligned layout" 1
frame(range,limit) and (
  struct range$ /*@ c "range" */ {
    int low and
    int high
  };
  struct config$ /*@ c "config" */ {
    int low and
    int high and
    int spare[40] and
    char name[4]
  };
  struct bits$3 /*@ c "bits" packed */ {
    unsigned short bits$ and
    unsigned char bits$2
    //@ view "a" 0 bits 0 3 unsigned char v
    //@ view "b" 0 bits 3 20 unsigned int v
  };
  extern function ready(int RValue);
  range$ range and skip;  //@ steps.c:5
  int limit /*@ static const */ <==5 and skip;  //@ steps.c:13
  function stores(config$ *config,bits$3 *bits,int n) {  //@ steps.c:16
    range.low:=range.high and range.high:=5;  //@ steps.c:18
    /*@ implied */ extern memset(config,0,sizeof(config$)) and config->high:=n and  //@ steps.c:19
        /*@ implied */ extern memcpy(config->name,"abcd",4);
    bits->bits$:=(bits->bits$&7)|(((int)((unsigned int)n&0xfffff)&0x1fff)<<3) and  //@ steps.c:20
        bits->bits$2:=(bits->bits$2&0x80)|((int)(((unsigned int)n&0xfffff)>>13)&0x7f);
    bits->bits$:=((unsigned int)(n&7)&7)|(((unsigned int)n&0x1fff)<<3) and  //@ steps.c:21
        bits->bits$2:=(((unsigned int)n&0xfffff)>>13)&0x7f
  };
  function places(int n,int RValue) {  //@ steps.c:24
    frame(ready$) and (
      int ready$ and skip;
      if n!=0 then {  //@ steps.c:26
        ready$:=ready(RValue);  //@ steps.c:27
        if ready$!=0 then {  //@ steps.c:26
          ready$:=ready(RValue);  //@ steps.c:29
          n:=ready$  //@ steps.c:28
        } else {empty}
      } else {empty};
      ready$:=ready(RValue);  //@ steps.c:31
      RValue:=ready$  //@ steps.c:30
    )
  };
  function returns(int n) {  //@ steps.c:34
    if n!=0 then {  //@ steps.c:36
      /*@ return */ empty  //@ steps.c:37
    } else {
      range.low:=0  //@ steps.c:38
    }
  }
)
//@ end
