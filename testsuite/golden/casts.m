//@ c2m unit 2 mc
//@ source "casts.c"
//@ object "casts.o"
//@ directory "."
//@ file casts.c "casts.c"
//@ flags "-O0"
function widths(unsigned char a,unsigned char b,int i,unsigned int u,char c,float f,long RValue) {  //@ casts.c:1
  frame(sum) and (
    long sum<==(int)a+b and skip;  //@ casts.c:3
    sum:=i+sum;  //@ casts.c:4
    sum:=(long)i*i;  //@ casts.c:5
    a:=a+1;  //@ casts.c:6
    u:=u-1;  //@ casts.c:7
    i:=(if (unsigned int)i<u then 1 else 0)+(if c='x' then 1 else 0);  //@ casts.c:8
    f:=f*(float)0.1;  //@ casts.c:9
    RValue:=sum&(((long)1<<32)|0x23456789)  //@ casts.c:10
  )
}
//@ end
