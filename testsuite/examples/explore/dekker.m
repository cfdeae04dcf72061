</ define both: at[0]=5 && at[1]=5; alw(!both) />
// Dekker's algorithm. In each round one of two processes takes a step.
// A process is in its critical section while it is at 5.
int at[2]<=={0,0} and int wants[2]<=={0,0} and int turn<==0 and int ran<==0 and skip;
function step(int me) {
  ran:=me;
  if at[me]=0 then {wants[me]:=1 and at[me]:=1}
  else {if at[me]=1 then {if wants[1-me]=1 then {at[me]:=2} else {at[me]:=5}}
  else {if at[me]=2 then {if turn=me then {at[me]:=1} else {wants[me]:=0 and at[me]:=3}}
  else {if at[me]=3 then {if turn=me then {at[me]:=4} else {skip}}
  else {if at[me]=4 then {wants[me]:=1 and at[me]:=1}
  else {turn:=1-me and wants[me]:=0 and at[me]:=0}}}}}
};
while(true) {
  step(0) or step(1)
}
