#ifndef MODEL_LINK_H
#define MODEL_LINK_H

#include "model/program.h"

/* Adds a unit's packed facts to the program, merging what the units share. */
bool program_link(struct program *program, const struct text *facts);

#endif
