/* Finds the forms in the user's source that are not Xd-C. */
#include "gcc-compat.h"

#include "survey.h"

void survey_start_unit(bool)
{
}

void survey_function(tree)
{
}

void survey_declaration(tree)
{
}

void survey_type(tree)
{
}

void survey_finish_unit(MsvlFile *)
{
}
