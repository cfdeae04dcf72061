</ define lo: n<3; /* not the end: /> */ alw(lo -> som(!lo)) />
// Every statement of the language, and no main.
frame(n,m,v) and (
  int n<==0, m, v[]<=={1,2,3} and skip;
  n:=1 and m:=n;
  n<==2 and empty;
  len(2) and (n:=1; n:=2);
  if n=1 then {skip};
  if (n>1 AND m<2) OR !(n!=3) then {n:=prev(n)+1} else {if n=0 then {empty} else {skip}};
  while(n<3) {n:=n+1};
  do {n:=n-1} while(n>0);
  repeat {n:=n+1} until (n>=2);
  for 2+1 times do {skip};
  for(n:=0,n<3,n:=n+1) {v[n]:=n};
  next(n<==1 and empty);
  len(2) and alw(output(n,"\n")) and keep(m<==n) and fin(n<==0);
  (await(n=1); m:=2) || n:=1 || halt(m=2);
  n:=1 or n:=2 and m:=3 or (skip; skip);
  {len(2),(skip; skip) and n:=1} prj {display(n) and skip; skip};
  local n:{n:=5; output(n) and skip};
  local t:{double t<==1.5 and skip; t:=t*2e-3};
  input(n,v[1]) and skip;
  request(m) and skip
)
