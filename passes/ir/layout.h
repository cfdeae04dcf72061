/* Gives a C struct or union the members that reproduce its layout in MSVL. */
#ifndef C2M_LAYOUT_H
#define C2M_LAYOUT_H

#include "ir/ir.h"

/* `fields` are C's, with their offsets. A NULL among a struct's is a bit-field of width zero. */
void layout_struct(Record *record, Fields fields, int64_t size, int align);
void layout_union(Record *record, Fields fields, int64_t size, int align);

/* A struct of just the bytes that a bit-field at offset 0 touches. */
Type *layout_lone_bit_field(Field *bit_field);

/* The part of a bit-field that lies in one member. */
typedef struct BitSlice {
    Field *storage;
    int in_storage, in_value; /* where its lowest bit stands */
    int width;
} BitSlice;

typedef VEC(BitSlice) BitSlices;

BitSlices layout_slices(const Record *record, const Field *bit_field);

#endif
