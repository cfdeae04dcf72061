/* flags: -fplugin-arg-c2m-werror */
int vfork(void);
int spawn(void) { return vfork(); }
