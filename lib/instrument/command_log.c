#include "instrument/command_log.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/json.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static const char *format_line(struct arena *arena, const struct compile_command *command)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "directory", command->directory);
    cJSON_AddStringToObject(entry, "file", command->file);
    cJSON_AddItemToObject(
        entry, "arguments",
        cJSON_CreateStringArray(command->arguments.at, (int)command->arguments.len));
    char *printed = cJSON_PrintUnformatted(entry);
    const char *line = printed ? arena_printf(arena, "%s\n", printed) : NULL;
    cJSON_free(printed);
    cJSON_Delete(entry);
    return line;
}

bool command_log_add(struct arena *arena, const struct compile_command *command)
{
    const char *path = getenv("CACHEFIT_COMMAND_LOG");
    if (!path || !*path)
        return true;
    /* One appending write keeps the lines of a parallel build apart. */
    const char *line = format_line(arena, command);
    int log = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    bool ok = (line && log >= 0 && write_all(log, line, strlen(line))) ||
              fail("cannot add to CACHEFIT_COMMAND_LOG, '%s': %s", path, strerror(errno));
    if (log >= 0)
        close(log);
    return ok;
}
