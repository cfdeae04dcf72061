/* What a linked program or library shows of the objects that went into it. */
#ifndef C2M_IMAGE_H
#define C2M_IMAGE_H

#include "support/name.h"

typedef struct Image Image;

Image *image_open(Name path); /* NULL if it is stripped, or cannot be read */
void image_close(Image *image);

/* The base names of its source files, in the order of the link. */
Names image_sources(const Image *image);

/* Whether it names all its C files, which it does not after -flto. */
bool image_is_complete(const Image *image);

bool image_defines(const Image *image, Name name); /* as a name that other objects could use */
bool image_defines_strongly(const Image *image, Name name);
bool image_hides(const Image *image, Name name); /* its visibility is not the default one */
bool image_mentions(const Image *image, Name name);

typedef enum Likeness { LIKENESS_DIFFERENT, LIKENESS_UNKNOWN, LIKENESS_SAME } Likeness;

typedef struct Comparison {
    Likeness likeness; /* of the code and data that both have */
    Name source;       /* the base name that the object gives, or NULL */
    uint64_t address;  /* in the image, of the first thing that is the same */
} Comparison;

Comparison image_compare(const Image *image, Name object);

/* How many of the object's strings the image lacks. This is slow. */
int image_missing_strings(const Image *image, Name object);

#endif
