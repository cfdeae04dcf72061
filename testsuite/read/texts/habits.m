// What files from C2M look like.
frame(table,grid,name,rows,main_gone) and (
  struct Cell { int v and char tag[4] and Cell *link and struct Later *later
                and void (*op)(int a,int RValue) };
  int table[3]<==[1,2,3] and skip;
  int grid[2,3]<=={1,2,3,4} and skip;
  Cell cells[]<=={{1,"ab",NULL},{2,{'a','\101'},0}} and skip;
  char name[]<=="two
lines\033" and skip;
  int (*rows)[3] and skip;
  unsigned char bytes[sizeof(Cell)*2+(1<<2)] and skip;
  function twice(int n,int RValue) {
    frame(return) and (
      int return<==0 and skip;
      return<==1 and RValue:=n*2;
      skip
    )
  };
  function main(int argc,char *argv[],int RValue) {
    frame(i,c,break$) and (
      int break$<==0 and skip;
      int i<==0 and skip;
      Cell *c<==(Cell*)malloc(sizeof(Cell)) and skip;
      c->op:=twice;
      while(break$=0 AND i<2) {
        int k<==twice(i,RValue)+extern later(i) and skip;
        int k<==c->op(k,RValue)--1 and skip;
        (*c).v:=(if k>0 then grid[1,k%3] else rows[0,1]);
        break$<==1 and skip
      };
      ((void(*)(int a))c->later)(1);
      fprintf(stderr,"%s %f\n",name,sqrt(2.)) and skip;
      i:=div(7,2).rem+localtime(NULL)->tm_year;
      free(c) and skip;
      RValue:=0
    )
  };
  function later(int n,int RValue) { RValue:=n };
  main(RValue)
)
