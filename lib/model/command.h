#ifndef MODEL_COMMAND_H
#define MODEL_COMMAND_H

#include "base/text.h"

/* How one source file is compiled, as compile_commands.json has it. */
struct compile_command {
    const char *directory; /* resolved */
    const char *file;      /* resolved */
    strings arguments;     /* from the compiler's name on, the file included */
};

typedef VEC(struct compile_command) compile_commands;

#endif
