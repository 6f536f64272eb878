/* A struct's body as text: the pieces that can move, each with its comments. */
#ifndef MODEL_BODY_H
#define MODEL_BODY_H

#include "base/lexer.h"
#include "model/program.h"

enum piece_kind {
    PIECE_WHOLE,       /* moves only as it is */
    PIECE_DECLARATION, /* one declarator per field, which can be taken apart */
    PIECE_GUARD        /* `#if`, more pieces, `#endif` */
};

struct span {
    uint32_t start, end;
};

typedef VEC(struct piece) pieces;

struct piece {
    enum piece_kind kind;
    uint32_t gap;    /* where the white space before it starts */
    struct span all; /* with the comments above and beside it */
    struct span code;
    uint32_t first_field, field_count;
    bool is_conditional;

    struct span specifiers;
    struct span *declarators;
    /* A struct, union or enum that the specifiers define: from its keyword to the end of its tag,
     * and to the end of the definition. Empty if there is none. */
    struct span type_name, type_definition;

    struct span inside; /* between a guard's two lines */
    pieces inner;
};

struct body {
    struct span inside; /* the braces, less a comment beside the first */
    pieces pieces;
};

/* Returns NULL, or a clause that says why the body cannot be taken apart. */
const char *body_parse(struct program *program, uint32_t record, struct body *body);

#endif
