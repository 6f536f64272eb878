/* The whole-program analysis that says which changes are safe. See docs/safety.md. */
#ifndef SAFETY_SAFETY_H
#define SAFETY_SAFETY_H

#include "model/program.h"
#include "model/verdict.h"

/* One verdict per record, in the program's arena. Reads the files of the project. */
struct verdict *safety_analyse(struct program *program);

#endif
