/* Makes a build use `cachefit cc`, however it names its compiler. */
#ifndef TUNE_SHIMS_H
#define TUNE_SHIMS_H

#include "tune/relocate.h"

/* Fills the folder with a stand-in for each C compiler on PATH. */
bool shims_create(const char *folder);

/* Replaces a compiler's full path, which CMake for one stores, by a stand-in in the folder. */
struct relocation relocation_to_shims(const char *folder);

/* Whether it is a name such as cc, gcc-12 or x86_64-linux-gnu-gcc. */
bool is_compiler_name(const char *name);

#endif
