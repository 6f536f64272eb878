#ifndef SCAN_UNIT_H
#define SCAN_UNIT_H

#include "scan/scan.h"

/* Parses one file in this process, and fills an empty program that has an arena and a root. */
void scan_unit(struct program *unit, const struct compile_command *command,
               const overlays *overlays);

/* libclang is loaded by the first call into it, which is best made once, before any fork. */
void load_parser(void);

#endif
