/* The bursts that the cache model replays. A complete trace has its own. A sparse sample hardly
 * ever meets one object twice, so each of its records is made a visit: to its own field, and to
 * those that are likely to have been used with it. */
#include "join/importer.h"

#include <math.h>

enum { SAMPLE_BURSTS = 10, WINDOW = 2, CLOSE_BYTES = 256, MADE_UP_OBJECTS = 1 << 20 };

/* How likely two accesses that are busy at the same times are to be of one visit. */
static const double if_close = 0.8, if_in_one_function = 0.5, if_apart = 0.3;

static struct event event_for(const struct importer *im, uint32_t spot, uint64_t address)
{
    uint64_t offset;
    if (offset_for(im, &im->meanings.at[spot], address, &offset))
        return (struct event){address, spot, (uint32_t)offset};
    return (struct event){address, spot + (uint32_t)im->meanings.len, 0};
}

static void cut_window(struct importer *im, size_t first, size_t end, struct run *run)
{
    struct arena *arena = im->program->arena;
    struct map bursts = {0};
    for (const struct kept_record *kept = im->digest->kept.at + first;
         kept < im->digest->kept.at + end; kept++) {
        uint32_t *index = map_slot(im->arena, &bursts, kept->thread);
        if (*index == NONE) {
            *index = (uint32_t)run->bursts.len;
            PUSH(arena, run->bursts,
                 (struct burst){0, kept->thread, 2 * first, first + end,
                                .weight = run->accesses / (double)im->digest->kept.len});
        }
        PUSH(arena, run->bursts.at[*index].events, event_for(im, kept->spot, kept->address));
    }
}

static uint64_t pair_key(uint32_t a, uint32_t b)
{
    return hash_mix(MIN(a, b), MAX(a, b));
}

/* Counts how often two instructions are sampled within a window of each other. */
static struct map count_meetings(struct importer *im)
{
    const struct digest *digest = im->digest;
    struct map meetings = {0};
    for (size_t i = 0; i < digest->kept.len; i++)
        for (size_t k = i + 1; k < MIN(i + 1 + WINDOW, digest->kept.len); k++) {
            uint32_t *count = map_slot(im->arena, &meetings,
                                       pair_key(digest->kept.at[i].spot, digest->kept.at[k].spot));
            *count = *count == NONE ? 1 : *count + 1;
        }
    return meetings;
}

/* 1 if they meet as often as their frequencies lead one to expect, and 0 if they take turns. */
static double overlap(const struct importer *im, const struct map *meetings, uint32_t a, uint32_t b)
{
    const struct digest *digest = im->digest;
    b = digest->spots.at[b].records ? b : digest->spots.at[b].leader;
    if (a == b)
        return 1;
    uint32_t met = map_get(meetings, pair_key(a, b));
    double seen = (double)digest->seen;
    double expected = 2.0 * WINDOW * (double)digest->kept.len *
                      (double)digest->spots.at[a].records / seen *
                      (double)digest->spots.at[b].records / seen;
    return met == NONE ? 0 : pow(MIN(met / expected, 1), 2);
}

static double closeness(const struct meaning *a, const struct meaning *b)
{
    if (a->binary != b->binary || a->function != b->function)
        return if_apart;
    bool is_near = MAX(a->address, b->address) - MIN(a->address, b->address) <= CLOSE_BYTES;
    return is_near || (a->place.file == b->place.file && a->place.line == b->place.line)
               ? if_close
               : if_in_one_function;
}

/* With no branch between them, the one runs whenever the other does, however few samples show it.
 */
static bool run_together(const struct importer *im, const struct meaning *a,
                         const struct meaning *b)
{
    uint64_t at = MIN(a->address, b->address), end = MAX(a->address, b->address);
    if (a->binary != b->binary || !a->binary->is_x86 || end - at > CLOSE_BYTES)
        return false;
    while (at < end) {
        struct instruction instruction = decode(&im->decoder, a->binary, at);
        if (!instruction.length || instruction.is_branch)
            return false;
        at += instruction.length;
    }
    return true;
}

struct companion {
    uint32_t spot;
    double chance;
};

typedef VEC(struct companion) companions;

static companions companions_of(struct importer *im, const struct map *meetings, uint32_t id)
{
    const struct meaning *own = &im->meanings.at[id];
    const struct spot *spot = &im->digest->spots.at[id];
    companions all = {0};
    for (uint32_t i = 0; i < im->meanings.len; i++) {
        const struct meaning *other = &im->meanings.at[i];
        if (i == id || other->standing != ATTRIBUTED || other->record != own->record ||
            other->offset == own->offset)
            continue;
        /* A timer's weights tell what is slow, not what is frequent. */
        double rate = spot->ip_kind == IP_CLOCK
                          ? 1
                          : MIN((double)im->digest->spots.at[i].records / (double)spot->records, 1);
        double chance = run_together(im, own, other)
                            ? 1
                            : overlap(im, meetings, id, i) * rate * closeness(own, other);
        /* Counts that are equal in truth differ in a sample, so near certainty is taken as such. */
        if (chance > 0.05)
            PUSH(im->arena, all, (struct companion){i, MIN(chance * 1.25, 1)});
    }
    return all;
}

struct visitor {
    struct importer *im;
    companions *companions; /* by spot, once `is_known` */
    bool *is_known;
    uint64_t random;
    struct map meetings;
};

/* A timer's sample has no address, and gets one of a large heap's. */
static uint64_t address_of(struct visitor *v, const struct kept_record *kept)
{
    const struct meaning *meaning = &v->im->meanings.at[kept->spot];
    if (kept->address || meaning->standing != ATTRIBUTED)
        return kept->address;
    uint64_t stride = (v->im->program->records.at[meaning->record].size + 23) / 16 * 16;
    return ((uint64_t)(meaning->record + 1) << 34) +
           random_below(&v->random, MADE_UP_OBJECTS) * stride + meaning->offset;
}

static void add_visit(struct visitor *v, const struct kept_record *kept, struct burst *burst)
{
    struct importer *im = v->im;
    struct event event = event_for(im, kept->spot, address_of(v, kept));
    if (event.address)
        PUSH(im->program->arena, burst->events, event);
    if (event.probe != kept->spot)
        return;
    if (!v->is_known[kept->spot])
        v->companions[kept->spot] = companions_of(im, &v->meetings, kept->spot);
    v->is_known[kept->spot] = true;
    double draw = (double)random_below(&v->random, 1000) / 1000;
    EACH (const struct companion, companion, v->companions[kept->spot]) {
        uint32_t offset = (uint32_t)im->meanings.at[companion->spot].offset;
        if (draw < companion->chance)
            PUSH(im->program->arena, burst->events,
                 (struct event){event.address - event.offset + offset, companion->spot, offset});
    }
}

/* A light record is left out by chance, so that each visit stands for the same weight. */
static void make_visits(struct importer *im, struct run *run)
{
    const struct digest *digest = im->digest;
    struct visitor v = {im, NEW(im->arena, companions, im->meanings.len),
                        NEW(im->arena, bool, im->meanings.len), 1, count_meetings(im)};
    double mean = digest->weights / (double)digest->seen, events = 0;
    for (size_t part = 0; part < SAMPLE_BURSTS; part++) {
        struct burst burst = {.start = 2 * part, .end = 2 * part + 1};
        for (size_t i = part * digest->kept.len / SAMPLE_BURSTS;
             i < (part + 1) * digest->kept.len / SAMPLE_BURSTS; i++)
            if ((double)random_below(&v.random, 1000) / 1000 < digest->kept.at[i].weight / mean)
                add_visit(&v, &digest->kept.at[i], &burst);
        events += (double)burst.events.len;
        if (burst.events.len)
            PUSH(im->program->arena, run->bursts, burst);
    }
    EACH (struct burst, burst, run->bursts)
        burst->weight = MAX(run->accesses / events, 1);
}

void make_bursts(struct importer *im, struct run *run)
{
    const struct digest *digest = im->digest;
    if (digest->sink.totals.is_sampled)
        make_visits(im, run);
    for (size_t first = 0; !digest->sink.totals.is_sampled && first < digest->kept.len;
         first += digest->window)
        cut_window(im, first, MIN(first + digest->window, digest->kept.len), run);
}
