/* One unit's facts as bytes, to pass between processes and to keep in the database. They are a
 * cache of the sources: bytes of another FACTS_FORMAT are not read, but scanned again. */
#ifndef MODEL_PACK_H
#define MODEL_PACK_H

#include "model/program.h"

/* Raise this whenever the scanner's facts change, in shape or in meaning. */
enum { FACTS_FORMAT = 11 };

struct text program_pack(struct arena *arena, const struct program *unit);

/* Fills an empty program that has an arena. Its strings are interned in `owner`. False, without a
 * message, if the bytes are cut short. */
bool program_unpack(struct program *unit, struct program *owner, const struct text *bytes);

#endif
