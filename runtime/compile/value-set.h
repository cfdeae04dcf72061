/* Sets of integers, for what a flag may hold. A set never changes once it is made. An operation
   whose result would be long gives a larger set instead. */
#ifndef C2M_VALUE_SET_H
#define C2M_VALUE_SET_H

#include "analyse/program.h"

typedef struct ValueSet ValueSet;

const ValueSet *set_of(Arena *arena, Wide low, Wide high);
const ValueSet *set_union(Arena *arena, const ValueSet *one, const ValueSet *other);

/* The values that are in low..high, or with `is_inside` false those that are not. */
const ValueSet *set_restricted(Arena *arena, const ValueSet *set, Wide low, Wide high,
                               bool is_inside);

bool set_meets(const ValueSet *set, Wide low, Wide high);
bool set_is_within(const ValueSet *set, Wide low, Wide high);
bool set_includes(const ValueSet *set, const ValueSet *part);

#endif
