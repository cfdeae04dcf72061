//@ c2m unit 2 paper
//@ source "paper-statements.c"
//@ object "paper-statements.o"
//@ directory "."
//@ file paper-statements.c "paper-statements.c"
//@ flags "-O0"
//@ library function puts(/*@ ... */ int RVal)
int grid[2][3]<=={{1,2,3},{4,5,6}} and skip;  //@ paper-statements.c:3
function search(int wanted,int RVal) {  //@ paper-statements.c:5
  int i and  //@ paper-statements.c:7
  int break<==0, return<==0, first$<==0 and skip;  //@ paper-statements.c:5
  int j<==0 and skip;  //@ paper-statements.c:7
  i:=0;  //@ paper-statements.c:8
  while(break=0 and return=0 and i<=1) {
    first$:=1;  //@ paper-statements.c:13
    while(return=0 and (first$=1 or j!=3)) {
      first$:=0;
      if(grid[i][j]=wanted and j!=1)then {  //@ paper-statements.c:10
        return:=1 and RVal:=i  //@ paper-statements.c:11
      } else {
        j:=j+1  //@ paper-statements.c:12
      }
    };
    if(return=0)then {  //@ paper-statements.c:14
      if(wanted=0)then {
        break:=1  //@ paper-statements.c:15
      } else {
        j:=0  //@ paper-statements.c:16
      }
    } else {empty};
    if(break=0 and return=0)then {i:=i+1} else {empty}  //@ paper-statements.c:8
  };
  break:=0;
  if(return=0)then {  //@ paper-statements.c:18
    ext puts("absent") and skip;
    RVal:=search(0,RVal)  //@ paper-statements.c:19
  } else {empty}
}
//@ end
