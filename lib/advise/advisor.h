/* What the advisor knows about the program as it is, and how it judges one plan. */
#ifndef ADVISE_ADVISOR_H
#define ADVISE_ADVISOR_H

#include "advise/advise.h"
#include "advise/replay.h"
#include "advise/visits.h"

struct advisor {
    const struct evidence *evidence;
    struct arena *arena, scratch;
    enum basis basis;
    struct sample sample;
    struct misses misses; /* of the program as it is */
    /* By record. A cost is in cycles if simulated, and in lines touched if estimated. */
    const struct usage *usage;
    const struct visits *visits;
    const struct sharing *sharing;
    double *costs, total_cost;
    /* The transfers that the runs were spared only by where its objects happened to start. They
     * count among the misses, since another build may place them otherwise. */
    double *latent, total_latent;
};

/* Advice, and the cost that it saves. */
struct appraisal {
    struct advice advice;
    double saved;
};

void advisor_start(struct advisor *advisor, const struct evidence *evidence);

static inline const struct record *advisor_record(const struct advisor *advisor, uint32_t record)
{
    return &advisor->evidence->program->records.at[record];
}

/* What any change must save to matter to the program. */
double advisor_least_saving(const struct advisor *advisor);

struct chains advisor_chains(struct arena *arena, const struct advisor *advisor, uint32_t record);

struct appraisal advisor_appraise(struct advisor *advisor, struct plan plan);

/* The fields that may share a line with a rival under the plan. */
indexes advisor_crowded(struct advisor *advisor, const struct plan *plan);

#endif
