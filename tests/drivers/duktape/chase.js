// Links N objects in a scattered order, then walks the links.
var nodes = [], total = 0, i;
for (i = 0; i < N; i++) nodes[i] = {value: i, next: null};
for (i = 0; i < N; i++) nodes[i].next = nodes[(i * 7919 + 1) % N];
var node = nodes[0];
for (i = 0; i < 5 * N; i++) {
    total += node.value;
    node = node.next;
}
Duktape.gc();
total;
