//@ c2m unit 2 mc
//@ source "goto-cleanup.c"
//@ object "goto-cleanup.o"
//@ directory "."
//@ file goto-cleanup.c "goto-cleanup.c"
//@ flags "-O0"
//@ rewrote "goto statement" 2
//@ rewrote "const qualifier" 1
//@ rewrote "declaration after a statement" 1
//@ library function fopen(char*,char*,FILE *RValue)
//@ library function malloc(unsigned long,void *RValue)
//@ library function fgets(char*,int,FILE*,char *RValue)
//@ library function free(void*)
//@ library function fclose(FILE*,int RValue)
function copy(char *path,int RValue) {  //@ goto-cleanup.c:4
  frame(fgets$,status,in,buffer) and (
    char *fgets$ and skip;
    int status<==-1 and  //@ goto-cleanup.c:6
    FILE *in and  //@ goto-cleanup.c:7
    char *buffer and skip;  //@ goto-cleanup.c:10
    in:=extern fopen(path,"r");  //@ goto-cleanup.c:7
    if in!=NULL then {  //@ goto-cleanup.c:8
      buffer:=extern malloc(100);  //@ goto-cleanup.c:10
      if buffer!=NULL then {  //@ goto-cleanup.c:11
        fgets$:=extern fgets(buffer,100,in);  //@ goto-cleanup.c:13
        if fgets$!=NULL then {
          status:=0  //@ goto-cleanup.c:14
        } else {empty};
        extern free(buffer) and skip  //@ goto-cleanup.c:15
      } else {empty};
      extern fclose(in) and skip  //@ goto-cleanup.c:17
    } else {empty};
    RValue:=status  //@ goto-cleanup.c:19
  )
}
//@ end
