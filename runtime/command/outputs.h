/* No output replaces a file that the command reads, or another output. */
#ifndef C2M_OUTPUTS_H
#define C2M_OUTPUTS_H

#include "support/name.h"

/* Takes the command's outputs, of which any may be NULL. From then on, reading one of those files
   is an error that ends the process. False after reporting that two are the same. */
bool outputs_declare(const Name *paths, int count);

/* Whether an output would replace a file, so that it is worth looking for indirect inputs. */
bool outputs_exist(void);

/* Whether the file is an output, or where the standard output goes. */
bool outputs_include(Name path);

#endif
