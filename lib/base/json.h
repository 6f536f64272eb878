/* Helpers around cJSON. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include "base/text.h"

#include <cJSON.h>

/* The parsed file, for the caller to cJSON_Delete, or NULL. A syntax error is given its place. */
cJSON *json_read(const char *path);

/* The member if it is a string, otherwise NULL. */
const char *json_string(const cJSON *object, const char *key);

/* Appends the value, indented, and a line end. */
void json_print(struct text *out, const cJSON *value);

#endif
