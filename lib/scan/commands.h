/* Compile commands as builds really write them. */
#ifndef SCAN_COMMANDS_H
#define SCAN_COMMANDS_H

#include "model/command.h"

/* Adds the entries of a compile_commands.json, with response files read in. */
bool commands_read(struct arena *arena, const char *path, compile_commands *commands);

/* Whether the command compiles C, and not C++ or assembly. */
bool command_is_c(const struct compile_command *command);

/* The flags that decide what the source means, as libclang takes them. Flags that only make
 * warnings, code or files are left out, and so is all that only gcc knows. */
strings command_parse_flags(struct arena *arena, const struct compile_command *command);

/* Whether the command asks for a C without designated initialisers. */
bool command_is_c89(const struct compile_command *command);

/* A flag that changes layouts in a way that libclang cannot follow, or NULL. */
const char *command_unsupported_flag(const struct compile_command *command);

#endif
