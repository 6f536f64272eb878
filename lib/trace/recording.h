/* Reads the trace that our own tracer wrote. */
#ifndef TRACE_RECORDING_H
#define TRACE_RECORDING_H

#include "model/command.h"
#include "model/profile.h"
#include "runtime/tracer.h"

/* A probe that ran, as the compiler described it. */
struct recorded_probe {
    const struct trace_probe *description;
    const char *strings; /* of its unit */
    /* A copy of variable length has one probe for its count, and one for each width it showed. */
    uint32_t width;
    /* Set by the join if the offsets count from the start of an array of structs of this size. */
    uint32_t element_size;
    double count;
    const struct trace_stack *stack; /* an allocator's call has a further probe for each */
};

/* It points into the trace, which must outlive it. */
struct recording {
    VEC(const struct trace_unit *) units;
    VEC(struct recorded_probe) probes;
    const struct trace_module *modules;
    struct run run; /* without its probes; its events, made on demand, refer to those above */
};

/* Ends the trace and reads it. There are no units if no traced code was loaded. */
struct recording *recording_read(struct arena *arena, struct trace_memory *trace);

/* The commands that compiled the units. Fails, naming the file, if a source has changed since;
 * a unit whose source is gone is left out. */
bool recording_commands(struct arena *arena, const struct recording *recording,
                        compile_commands *commands);

#endif
