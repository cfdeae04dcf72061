//@ c2m unit 2 mc
//@ source "switch.c"
//@ object "switch.o"
//@ directory "."
//@ file switch.c "switch.c"
//@ flags "-O0"
//@ rewrote "compound assignment" 2
function chain(int n,int RValue) {  //@ switch.c:1
  frame(return) and (
    int return<==0 and skip;
    if n>=1 AND n<=3 then {  //@ switch.c:4
      return:=1 and RValue:=10
    } else {if n=7 then {  //@ switch.c:6
      n:=n+1
    } else {
      return:=1 and RValue:=0  //@ switch.c:5
    }};
    if return=0 then {RValue:=n} else {empty}  //@ switch.c:8
  )
};
function falls(int *p,int RValue) {  //@ switch.c:11
  frame(switch$,sum) and (
    int switch$ and skip;
    int sum<==0 and skip;  //@ switch.c:13
    switch$:=*p;  //@ switch.c:14
    if switch$=1 then {  //@ switch.c:15
      sum:=sum+1;
      switch$:=2  //@ switch.c:16
    } else {empty};
    if switch$=2 then {sum:=sum+2} else {empty};
    if switch$<1 OR switch$>2 then {sum:=-1} else {empty};  //@ switch.c:17
    RValue:=sum  //@ switch.c:19
  )
}
//@ end
