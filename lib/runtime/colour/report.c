#include "../options.h"
#include "colour.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool has_option(const char *name)
{
    return lists_word(getenv("CACHEFIT_COLOUR"), name, strlen(name));
}

void say(const char *format, ...)
{
    char line[512] = "cachefit: ";
    size_t length = strlen(line);
    va_list args;
    va_start(args, format);
    vsnprintf(line + length, sizeof line - length - 1, format, args);
    va_end(args);
    length = strlen(line);
    line[length] = '\n';
    if (write(STDERR_FILENO, line, length + 1) < 0)
        return;
}
