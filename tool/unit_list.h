/* Decides which compile commands make up the project. */
#ifndef TOOL_UNIT_LIST_H
#define TOOL_UNIT_LIST_H

#include "options.h"

#include "store/facts.h"

/* Lists today's C units, each once and in a fixed order, and notes the other compiled files in the
 * program. A unit that is among the `stored` keeps its inputs. See project_open for the rest. */
bool list_units(struct program *program, const struct arguments *arguments,
                const compile_commands *added, const stored_units *stored, stored_units *units);

/* Whether -p is given, or there is a compile_commands.json in a usual place. */
bool has_compile_commands(const struct arguments *arguments);

#endif
