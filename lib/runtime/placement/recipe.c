/* Checks the user's descriptions, and fills in their defaults. */
#include "copier.h"

#include <errno.h>

enum { MOST_ALIGNMENT = 4096, LEAST_PERIOD = 16 << 10, TOUCHES = 1 << 18 };

static bool is_power_of_two(size_t number)
{
    return number && !(number & (number - 1));
}

static bool is_node_valid(const struct cf_node *node)
{
    if (!is_power_of_two(node->alignment) || node->alignment > MOST_ALIGNMENT ||
        (!node->size_of && node->size < sizeof(void *)) || (node->link_count && !node->links))
        return false;
    for (size_t i = 0; i < node->link_count; i++)
        if (node->size < sizeof(void *) || node->links[i] > node->size - sizeof(void *))
            return false;
    return true;
}

static bool is_layout_valid(const struct cf_layout *layout)
{
    if (layout->order > CF_AFFINITY || layout->block_count > MAX_LEVELS || !layout->blocks ||
        layout->touches > UINT32_MAX / 8)
        return false;
    for (size_t i = 0; i < layout->block_count; i++)
        if (layout->blocks[i] <= (i ? layout->blocks[i - 1] : 0))
            return false;
    size_t period = layout->cache_ways ? layout->cache_size / layout->cache_ways : 0;
    return layout->order != CF_CLUSTERED ||
           (is_power_of_two(layout->blocks[0]) && layout->blocks[0] <= MOST_ALIGNMENT &&
            (!layout->cache_size ||
             (is_power_of_two(period) && period >= LEAST_PERIOD && period <= HUGE_PAGE)));
}

int cf_recipe_read_(struct recipe *recipe, const struct cf_node *node,
                    const struct cf_layout *layout)
{
    if (!node || node->own_size != sizeof *node || (layout && layout->own_size != sizeof *layout))
        return EINVAL;
    *recipe = (struct recipe){*node, layout ? *layout : (struct cf_layout){0}, {0}};
    /* Processors fetch lines in pairs, and 128 measures faster than the paper's 64 and 1024. Nodes
     * that share no line do best as two and as four levels of a binary tree. */
    bool is_large = node->size > 64 && node->size <= 4096 && recipe->layout.order == CF_BLOCKED;
    const size_t usual[] = {is_large ? 3 * node->size : 128, is_large ? 15 * node->size : 4096,
                            HUGE_PAGE};
    if (!recipe->layout.block_count) {
        recipe->layout.blocks = usual;
        recipe->layout.block_count = sizeof usual / sizeof *usual;
    }
    if (!is_node_valid(node) || !is_layout_valid(&recipe->layout))
        return EINVAL;
    memcpy(recipe->blocks, recipe->layout.blocks, recipe->layout.block_count * sizeof(size_t));
    recipe->layout.blocks = NULL;
    recipe->layout.touches = recipe->layout.touches ? recipe->layout.touches : TOUCHES;
    recipe->node.alignment = node->alignment < sizeof(void *) ? sizeof(void *) : node->alignment;
    return 0;
}
