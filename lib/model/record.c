#include "model/record.h"

#include "base/text.h"

uint32_t record_field(const struct record *record, const char *name)
{
    for (uint32_t i = 0; *name && i < record->field_count; i++)
        if (equal(record->fields[i].name, name))
            return i;
    return NONE;
}
