#include "scan/commands.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/json.h"
#include "base/path.h"

enum { MAX_RESPONSE_DEPTH = 16 };

static bool add_argument(struct arena *arena, struct compile_command *command, const char *word,
                         int depth)
{
    if (*word != '@') {
        PUSH(arena, command->arguments, arena_strdup(arena, word));
        return true;
    }
    if (depth == MAX_RESPONSE_DEPTH)
        return fail("response files nest more than %d deep at '%s'", MAX_RESPONSE_DEPTH, word);
    struct text content;
    if (!file_read_utf8(arena, path_resolve(arena, command->directory, word + 1), &content))
        return false;
    strings words = shell_split(arena, content.bytes);
    EACH (const char *, inner, words)
        if (!add_argument(arena, command, *inner, depth + 1))
            return false;
    return true;
}

static strings words_of(struct arena *arena, const cJSON *entry)
{
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(entry, "arguments");
    const char *line = json_string(entry, "command");
    if (!cJSON_IsArray(list))
        return shell_split(arena, line ? line : "");
    strings words = {0};
    for (const cJSON *word = list->child; word; word = word->next) {
        if (!cJSON_IsString(word))
            return (strings){0};
        PUSH(arena, words, word->valuestring);
    }
    return words;
}

static bool read_entry(struct arena *arena, const char *path, const cJSON *entry, size_t number,
                       compile_commands *commands)
{
    const char *directory = json_string(entry, "directory"), *file = json_string(entry, "file");
    strings words = words_of(arena, entry);
    if (!directory || !file || !words.len)
        return fail_at(((struct place){path, 0, 0}), "entry %zu has no %s", number,
                       !directory ? "\"directory\""
                       : !file    ? "\"file\""
                                  : "\"arguments\" or \"command\"");
    /* The driver's own entry for the same file has the flags that the user gave. */
    if (strings_have(&words, "-cc1"))
        return true;

    struct compile_command command = {.directory =
                                          path_resolve(arena, path_folder(arena, path), directory)};
    command.file = path_resolve(arena, command.directory, file);
    EACH (const char *, word, words)
        if (!add_argument(arena, &command, *word, 0))
            return false;
    PUSH(arena, *commands, command);
    return true;
}

bool commands_read(struct arena *arena, const char *path, compile_commands *commands)
{
    cJSON *entries = json_read(path);
    if (!entries)
        return false;
    bool ok = cJSON_IsArray(entries) ||
              fail_at(((struct place){path, 0, 0}), "this is not a list of compile commands");
    size_t number = 1;
    for (const cJSON *entry = entries->child; ok && entry; entry = entry->next)
        ok = read_entry(arena, path, entry, number++, commands);
    cJSON_Delete(entries);
    return ok;
}
