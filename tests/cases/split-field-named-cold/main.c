#include <stdio.h>
#include <stdlib.h>

struct page_cold {
    int evictions;
};

struct page {
    int cold;
    long loaded;
    long writer;
};

int main(void)
{
    struct page *page = calloc(1, sizeof *page);
    struct page_cold stats = {2};
    int page_new = 1, page_free = 3;

    page->cold = page_new;
    page->loaded = page_free;
    printf("%d %ld %d\n", page->cold, page->loaded, stats.evictions);
    free(page);
    return 0;
}
