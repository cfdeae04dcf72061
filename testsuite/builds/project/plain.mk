# A recursive build, which compiles both util.c with the same command.
all: program mixed

program: main.o left/util.o right/util.o
	$(CC) $(CFLAGS) -o $@ $^

mixed: other.o seven.o left/util.o
	$(CXX) -o $@ $^

main.o: config.h

config.h:
	echo '#define HAVE_RDTSC' >$@

%/util.o:
	$(MAKE) -C $* util.o
