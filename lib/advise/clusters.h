/* The clusters of a struct's affinity graph, as a plan for groups. */
#ifndef ADVISE_CLUSTERS_H
#define ADVISE_CLUSTERS_H

#include "advise/search.h"

/* The hottest cluster is group 0, with whatever is pinned. Fields that are hardly used form one. */
struct plan clusters_find(struct arena *arena, const struct subject *subject);

/* The plan with that group joined to the earlier one that most of its visits also go to. It has no
 * groups if there is no such one, or a pin forbids it. */
struct plan clusters_join(struct arena *arena, const struct subject *subject, struct plan plan,
                          uint32_t group);

#endif
