#include "base/diag.h"

#include "base/path.h"
#include "base/text.h"

#include <unistd.h>

static bool is_terminal(FILE *stream)
{
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && equal(terminal, "dumb"));
}

bool wants_colour(FILE *stream)
{
    const char *no_colour = getenv("NO_COLOR");
    return is_terminal(stream) && !(no_colour && *no_colour);
}

static void print_place(struct place place)
{
    if (!place.file) {
        fputs("cachefit: ", stderr);
        return;
    }
    char folder[4096];
    const char *inside = getcwd(folder, sizeof folder) ? path_within(place.file, folder) : NULL;
    fprintf(stderr, "%s:", inside ? inside : place.file);
    if (place.line)
        fprintf(stderr, "%u:", place.line);
    if (place.line && place.column)
        fprintf(stderr, "%u:", place.column);
    fputc(' ', stderr);
}

void diagnose(enum severity severity, struct place place, const char *format, ...)
{
    static const char *const names[] = {"note", "warning", "error"};
    static const int colours[] = {36, 35, 31};
    progress_done();
    print_place(place);
    if (wants_colour(stderr))
        fprintf(stderr, "\033[1;%dm%s:\033[0m ", colours[severity], names[severity]);
    else
        fprintf(stderr, "%s: ", names[severity]);
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
}

void progress(const char *format, ...)
{
    if (!is_terminal(stderr))
        return;
    char line[80];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    fprintf(stderr, "\r\033[K%s", line);
}

void progress_done(void)
{
    if (is_terminal(stderr))
        fputs("\r\033[K", stderr);
}
