//@ c2m unit 2 mc
//@ source "own-library.c"
//@ object "own-library.o"
//@ directory "."
//@ file own-library.c "own-library.c"
//@ flags "-O2"
//@ rewrote "const qualifier" 2
//@ rewrote "assignment inside an expression" 1
//@ rewrote "variadic function" 2
//@ rejected function floor(double,double RValue) own-library.c:2 "a definition of 'floor', whose calls GCC may send to another function"
//@ rejected function printf(char*,/*@ ... */ int RValue) own-library.c:4 "a definition of 'printf', whose calls GCC may send to another function"
function ceil(double x,double RValue) {  //@ own-library.c:3
  RValue:=x+2.0
};
function sprintf(char *to,char *format,/*@ ... */ int RValue) {  //@ own-library.c:5
  *to:=*format;
  RValue:=*to
};
function calls(float narrow,double wide,char *text,double RValue) {  //@ own-library.c:7
  frame(floor$,ceil$) and (
    double floor$, ceil$ and skip;
    printf("plain\n",RValue);  //@ own-library.c:9
    sprintf(text,"%d",1,RValue);  //@ own-library.c:10
    floor$:=floor(narrow,RValue);  //@ own-library.c:11
    ceil$:=ceil(wide,RValue);
    RValue:=floor$+ceil$
  )
}
//@ end
