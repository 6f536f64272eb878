#include <stdio.h>
#include <stdlib.h>

struct row {
    char x, y, z, end;
};

int main(void)
{
    static struct row rows[2];
    rows[1] = (struct row){'x', 'y', 'z', '\n'};
    fwrite(&rows[1], 4, 1, stdout);
    return 0;
}
