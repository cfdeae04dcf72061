//@ c2m unit 2 mc
//@ source "struct-values.c"
//@ object "struct-values.o"
//@ directory "."
//@ file struct-values.c "struct-values.c"
//@ flags "-O0"
//@ rewrote "struct assignment" 1
//@ rewrote "struct initialiser" 1
struct point {
  int x and
  int y
};
struct row$4 /*@ row */ {
  int at[4]
};
function mirrored(point *result$ /*@ result */,point *p$ /*@ value */) {  //@ struct-values.c:3
  frame(q,p) and (
    point q, p and skip;  //@ struct-values.c:5
    /*@ implied */ extern memcpy(&p,p$,sizeof(point)) and skip;  //@ struct-values.c:3
    q.x:=p.y and q.y:=p.x;  //@ struct-values.c:5
    /*@ implied */ extern memcpy(result$,&q,sizeof(point)) and skip;  //@ struct-values.c:6
    /*@ return */ empty
  )
};
function corner(point *p,row$4 *rows,int RValue) {  //@ struct-values.c:9
  mirrored(p,p+1);  //@ struct-values.c:11
  RValue:=rows[1].at[2]  //@ struct-values.c:12
}
//@ end
