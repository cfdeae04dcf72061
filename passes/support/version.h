/* The release of c2m. The Makefile reads it here too. */
#ifndef C2M_VERSION_H
#define C2M_VERSION_H

#define C2M_VERSION "0.1.0"

#endif
