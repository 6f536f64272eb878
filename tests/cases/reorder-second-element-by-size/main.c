#include <stdio.h>
#include <stdlib.h>

struct row {
    char x, y, z, end;
};

int main(void)
{
    struct row *rows = calloc(2, sizeof *rows);
    rows[1] = (struct row){'x', 'y', 'z', '\n'};
    fwrite((char *)rows + sizeof *rows, 4, 1, stdout);
    free(rows);
    return 0;
}
