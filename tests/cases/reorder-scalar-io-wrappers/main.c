#include <stddef.h>
#include <stdio.h>

struct item {
    int id;
    int hits;
    int cost;
};

static void put(FILE *file, const void *data, size_t size)
{
    const unsigned char *p = data;

    while (size--)
        fputc(*p++, file);
}

#define PUT(file, field) put(file, &(field), sizeof(field))
#define GET(file, field) fread(&(field), sizeof(field), 1, file)

int main(void)
{
    struct item it = { .id = 1, .hits = 2, .cost = 3 };
    FILE *file = tmpfile();

    PUT(file, it.id);
    PUT(file, it.cost);
    rewind(file);
    if (!GET(file, it.hits) || sscanf("9", "%d", &it.id) != 1)
        return 1;
    printf("%d %d %d\n", it.id, it.hits, it.cost);
    return fclose(file);
}
