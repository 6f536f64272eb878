#include "base/json.h"

#include "base/diag.h"
#include "base/file.h"

static struct place place_of(const char *path, const char *start, const char *at)
{
    struct place place = {path, 1, 1};
    for (; start < at; start++) {
        place.line += *start == '\n';
        place.column = *start == '\n' ? 1 : place.column + 1;
    }
    return place;
}

cJSON *json_read(const char *path)
{
    struct arena scratch = {0};
    struct text content;
    cJSON *value = NULL;
    if (file_read_utf8(&scratch, path, &content)) {
        const char *stop = content.bytes;
        value = cJSON_ParseWithLengthOpts(content.bytes, content.len + 1, &stop, true);
        if (!value)
            fail_at(place_of(path, content.bytes, stop), "this is not valid JSON");
    }
    arena_free(&scratch);
    return value;
}

const char *json_string(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, key));
}

void json_print(struct text *out, const cJSON *value)
{
    char *printed = cJSON_Print(value);
    text_puts(out, printed ? printed : "null");
    text_puts(out, "\n");
    cJSON_free(printed);
}
