#define _GNU_SOURCE
#include "req.h"
#include <string.h>

int main(void)
{
    req_drain(req_push(req_push(NULL, 1), 2));
    return *strchrnul("a", 'b');
}
