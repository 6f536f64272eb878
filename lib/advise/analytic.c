/* A path visits D nodes. R of them are still cached from earlier paths, and each block that is
 * fetched serves K, so the miss rate is (1 - R / D) / K. The thesis takes R as 0 for a naive
 * layout; here that keeps its top levels too, one node to a block. The TLB counts as one more
 * cache. */
#include "advise/analytic.h"

#include <math.h>

/* How many of a path's nodes lie in a subtree of this many. */
static double depth_of(double nodes, uint32_t fanout)
{
    return fanout < 2 ? nodes : log(nodes * (fanout - 1) + 1) / log(fanout);
}

static double miss_rate(struct linked linked, double blocks, double per_block, double kept)
{
    if (linked.nodes <= blocks * per_block)
        return 0;
    double reused = linked.fanout < 2 ? 0 : depth_of(kept * blocks * per_block, linked.fanout);
    return (1 - reused / depth_of(linked.nodes, linked.fanout)) /
           depth_of(per_block, linked.fanout);
}

static double cycles_per_node(const struct machine *machine, struct linked linked, bool is_packed,
                              double kept)
{
    uint64_t stride = MAX(linked.stride, 1);
    uint64_t per_line = is_packed ? MAX(machine->line_size / stride, 1) : 1;
    uint64_t per_page = is_packed ? MAX(machine->page_size / stride, 1) : 1;
    double cycles = machine->levels[0].latency;
    for (uint32_t i = 0; i < machine->level_count; i++)
        cycles += machine_miss_penalty(machine, i) *
                  miss_rate(linked, (double)machine->levels[i].size / machine->line_size,
                            (double)per_line, kept);
    if (machine->tlb_entries &&
        linked.nodes * (double)stride > (double)machine->tlb_entries * machine->page_size)
        cycles += machine->tlb_miss_latency *
                  miss_rate(linked, machine->tlb_entries, (double)per_page, USUALLY_KEPT);
    return cycles;
}

double analytic_speedup(const struct machine *machine, struct linked linked, double kept)
{
    return cycles_per_node(machine, linked, false, USUALLY_KEPT) /
           cycles_per_node(machine, linked, true, kept);
}

double analytic_traced_speedup(const struct machine *machine, struct linked linked, double lost)
{
    return MAX(1, (machine->levels[0].latency + lost) /
                      cycles_per_node(machine, linked, true, USUALLY_KEPT));
}

double analytic_payback(const struct machine *machine, struct linked linked)
{
    /* About what `scripts/bench placement` finds cf_rearrange to take, in loads from memory. */
    const double loads_per_node = 5;
    return linked.nodes * loads_per_node * machine->memory_latency /
           (cycles_per_node(machine, linked, false, USUALLY_KEPT) -
            cycles_per_node(machine, linked, true, USUALLY_KEPT));
}
