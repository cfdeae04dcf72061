// The paper's spelling: no frames, and flags that nobody declares.
int a[2][3]⇐{1,2,3,4,5,6} and skip;
function find(int x, int RVal) {
  int i<==0 and skip;
  while(i<3 and break=0 and return=0) {
    if((a[1][i]=x or switch=1) and ¬(x<0))then{return:=1 and RVal:=if(i>0 ∧ x>0)then i else +0}
    else{empty};
    i:=i+1
  };
  break:=0
};
function main(int RVal) {
  ext printf("%d\n",ext find(5,RVal)) and skip;
  next skip;
  find(4,RVal)
};
main(RVal)
