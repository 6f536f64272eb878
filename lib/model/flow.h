/* How addresses and sizes move through the program, as a graph for the safety analysis.
 *
 * A node holds a value: a variable, a field (one node for all instances), or an intermediate
 * result. An array has one node for all of its elements. The scanner only writes down what the
 * source does; what that means for a struct is decided in lib/safety. */
#ifndef MODEL_FLOW_H
#define MODEL_FLOW_H

#include "base/vec.h"
#include "model/site.h"

enum node_kind {
    NODE_TEMPORARY,
    NODE_LOCAL,
    NODE_FORMAL,
    NODE_RESULT,
    NODE_GLOBAL,
    NODE_FIELD,
    NODE_CELL /* whatever a pointer points at */
};

struct node {
    uint64_t key; /* joins the nodes of different units; 0 if no other unit can name it */
    const char *name;
    uint32_t type;
    enum node_kind kind;
};

enum op_kind {
    OP_FLOW,     /* to = from; a conversion if their types differ */
    OP_ADDRESS,  /* to = &from, for a variable or an array */
    OP_FIELD,    /* to = the address of `field` of the struct `type`; `from` is the field's node */
    OP_CELL,     /* `to` is what `from` points at */
    OP_ADD,      /* to = from + amount */
    OP_SUBTRACT, /* to = from - amount */
    OP_SCALE,    /* to = from * amount */
    OP_DIVIDE,   /* to = from / amount, or the remainder */
    OP_MASK,     /* to = from, with bits set, cleared or shifted */
    OP_NUMBER,   /* `from` is used as a number: compared, tested, or as an index or length */
    OP_DISTANCE, /* to = from - amount, both pointers */
    OP_PAST,     /* to = the address just after the object of `type` at `from` */
    OP_BYTE,     /* a byte is read or written through `from`; `value` is the enum access */
    OP_LITERAL,  /* to = `value`, a constant that depends on no struct */
    OP_CONSTANT, /* to = `value`, a constant computed from sizeof or offsetof */
    OP_SIZEOF,   /* to = sizeof `type` */
    OP_OFFSETOF, /* to = the offset of `field` in the struct `type` */
    OP_ASSERT,   /* the size of `type` is compared with a constant; `value` is 1 for equality */
    OP_FUNCTION, /* to = the address of the function with the key `value` */
    OP_DATA,     /* `to` points at bytes that the source spells out */
    OP_ASSEMBLY  /* inline assembly gets `from`, or an object of `type` */
};

/* Operands that a kind does not use are NONE. */
struct op {
    struct place place;
    uint64_t value;
    enum op_kind kind;
    uint32_t to, from, amount;
    uint32_t type, field;
};

struct function {
    uint64_t key;
    const char *name;
    struct place place;
    uint32_t first_formal, formal_count; /* in the program's operands */
    uint32_t result, variadic;           /* nodes, or NONE */
    bool is_static;
    /* Unless it is failing: it reads or writes more than its own variables, and it changes what
     * was there before the call. Neither looks into the functions that it calls. */
    bool touches_state, changes_state;
};

/* Bytes of a source file. `file` is NULL if the text cannot be edited as one piece. */
struct range {
    const char *file;
    uint32_t start, end;
};

/* A formal parameter or an argument. */
struct operand {
    uint32_t node; /* NONE if its value does not matter */
    uint32_t type;
    bool is_zero, has_effects; /* of an argument */
};

struct call {
    struct place place;
    struct spelling spelling; /* of the callee's name */
    uint64_t callee;          /* the function's key, or 0 for a call through `pointer` */
    uint64_t caller;
    const char *name; /* "" for a call through a pointer */
    uint32_t pointer, result;
    uint32_t first_argument, argument_count; /* in the program's operands */
    bool is_tested;                          /* the result is only compared with zero */
    bool is_on_failure; /* it is made only after a pointer was found to be null, or to give up */
};

#endif
