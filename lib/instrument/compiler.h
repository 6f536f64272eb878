/* Running clang on command lines that were written for gcc, and gcc where clang will not do. */
#ifndef INSTRUMENT_COMPILER_H
#define INSTRUMENT_COMPILER_H

#include "base/text.h"

struct compiler {
    struct arena *arena;
    const char *scratch;  /* a private folder */
    strings rejected;     /* flags that clang has refused, and is no longer given */
    struct text messages; /* what the latest run wrote to stderr */
};

/* These return the exit status, and hold back the messages. */
int compiler_run_clang(struct compiler *compiler, const strings *words);
int compiler_run_gcc(struct compiler *compiler, const strings *words);
bool compiler_has_gcc(void);

void compiler_show(const struct text *messages);

#endif
