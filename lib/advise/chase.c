#include "advise/chase.h"

#include "advise/analytic.h"
#include "advise/heap.h"
#include "advise/survey.h"

enum { PAGE = 4096 };

/* Below these, the structure is not one that is built once and then mostly read. */
static const double least_reads_per_node = 8, least_reads_per_write = 8;
static const double least_speedup = 1.05, least_linked_share = 0.1;
/* Nodes that are mostly reached from the same page are in order already. */
static const double least_far_share = 0.25;
/* A link that has less of the reads than this is for going back. */
static const double least_link_share = 0.1;

/* The object of that type which the touch is in, or NONE. */
static uint32_t node_of(const struct sample *sample, const struct touch *touch, uint32_t record)
{
    uint32_t id = touch->object;
    while (id != NONE && sample->objects.at[id].record != record)
        id = sample->objects.at[id].parent;
    return id;
}

/* A step comes to a node other than the last two, since code often reads a link again. */
static double count_steps(const struct sample *sample, uint32_t record)
{
    double steps = 0;
    uint32_t last[2] = {NONE, NONE};
    EACH (const struct stretch, stretch, sample->stretches)
        for (size_t i = stretch->first; i < stretch->end; i++) {
            uint32_t id = node_of(sample, &sample->touches.at[i], record);
            if (id == NONE || id == last[0] || id == last[1])
                continue;
            steps += stretch->weight;
            last[1] = last[0];
            last[0] = id;
        }
    return steps;
}

/* By field. The profile's counts leave out what goes through a plain pointer, as in `*link`. */
static struct field_usage *count_touches(struct advisor *advisor, uint32_t index)
{
    const struct sample *sample = &advisor->sample;
    const struct record *record = advisor_record(advisor, index);
    struct field_usage *usage = NEW(&advisor->scratch, struct field_usage, record->field_count);
    EACH (const struct stretch, stretch, sample->stretches)
        for (size_t i = stretch->first; i < stretch->end; i++) {
            const struct touch *touch = &sample->touches.at[i];
            uint32_t id = node_of(sample, touch, index);
            uint32_t field =
                id == NONE ? NONE
                           : field_from(record, touch->address - sample->objects.at[id].address);
            if (field != NONE)
                *(touch->access & ACCESS_WRITE ? &usage[field].writes : &usage[field].reads) +=
                    stretch->weight;
        }
    return usage;
}

/* Fills in the links, those that are followed first. Returns the number of those. */
static uint32_t find_links(struct surveyor *s, struct advisor *advisor, struct chase *chase,
                           struct field_usage *total)
{
    const struct record *record = &s->program->records.at[s->record];
    strings *links = NEW(s->arena, strings, record->field_count);
    const struct field_usage *usage = NULL;
    for (uint32_t i = 0; i < record->field_count; i++) {
        survey_links(s, record->fields[i].type, record->fields[i].name, &links[i]);
        if (!links[i].len)
            continue;
        usage = usage ? usage : count_touches(advisor, s->record);
        total->reads += usage[i].reads;
        total->writes += usage[i].writes;
    }
    uint32_t fanout = 0;
    for (int is_followed = 1; usage && is_followed >= 0; is_followed--) {
        fanout = (uint32_t)chase->links.len;
        for (uint32_t i = 0; i < record->field_count; i++)
            for (size_t k = 0; (usage[i].reads >= least_link_share * total->reads) == is_followed &&
                               k < links[i].len;
                 k++)
                PUSH(s->arena, chase->links, links[i].at[k]);
    }
    return fanout;
}

static bool is_scattered(struct advisor *advisor, uint32_t record, double *nodes)
{
    const struct object *objects = advisor->sample.objects.at;
    struct chains chains = advisor_chains(&advisor->scratch, advisor, record);
    double far = 0;
    EACH (const struct link, link, chains.links)
        far += objects[link->from].address / PAGE != objects[link->to].address / PAGE;
    EACH (const struct object, object, advisor->sample.objects)
        if (object->record == record && object->slot != NONE)
            *nodes = MAX(*nodes, object->slot + 1.0);
    return chains.links.len && far >= least_far_share * (double)chains.links.len &&
           (double)chains.links.len >= least_linked_share * (double)chains.node_count;
}

struct chase chase_find(struct advisor *advisor, uint32_t record)
{
    struct surveyor s = {advisor->evidence->program, advisor->arena, record, false};
    struct chase chase = {0}, none = {0};
    struct field_usage total = {0};
    const struct verdict *verdict = &advisor->evidence->verdicts[record];
    if (advisor->basis != BASIS_SIMULATED)
        return none;
    uint32_t fanout = find_links(&s, advisor, &chase, &total);
    if (!fanout || s.has_other_pointers || !survey_is_self_contained(&s, verdict) ||
        chase.links.len > MOST_LINKS || total.reads < least_reads_per_write * total.writes ||
        !is_scattered(advisor, record, &chase.nodes) ||
        total.reads < least_reads_per_node * chase.nodes)
        return none;
    uint64_t stride = spacing_stride(SPACING_HEAP, advisor_record(advisor, record)->size);
    const struct machine *machine = &advisor->evidence->machine;
    struct linked linked = {chase.nodes, stride, fanout};
    chase.speedup = analytic_speedup(machine, linked, USUALLY_KEPT);
    if (chase.speedup < least_speedup || !survey_sentinel(&s, &chase))
        return none;
    chase.steps = count_steps(&advisor->sample, record);
    chase.traced_speedup =
        MIN(chase.speedup,
            analytic_traced_speedup(machine, linked, advisor->costs[record] / chase.steps));
    chase.payback = analytic_payback(machine, linked);
    survey_holders(&s, verdict, &chase);
    return chase;
}
