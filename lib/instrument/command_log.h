/* The log of a build's compile commands, which CACHEFIT_COMMAND_LOG asks for. */
#ifndef INSTRUMENT_COMMAND_LOG_H
#define INSTRUMENT_COMMAND_LOG_H

#include "model/command.h"

/* Appends the command as one line of JSON, if a log is wanted. */
bool command_log_add(struct arena *arena, const struct compile_command *command);

#endif
