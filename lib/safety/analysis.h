/* The state of the analysis, and what the files of this folder offer each other.
 *
 * A pointer to a struct is taken at its word. The analysis begins where that word is lost: where
 * the pointer becomes a void *, a char * or an integer, which are called opaque here. From there a
 * label is walked along the flow graph, to see which uses and conversions it can reach. There are
 * labels for objects of a type, for the address of one field, for untyped memory, for offsets, and
 * for functions and pointer variables, which add edges to the graph. */
#ifndef SAFETY_ANALYSIS_H
#define SAFETY_ANALYSIS_H

#include "model/program.h"
#include "model/verdict.h"

enum edge_kind {
    EDGE_LOCAL,
    EDGE_CALL,
    EDGE_RETURN,
    EDGE_SUMMARY /* from an argument to the result of a call that hands it back */
};

/* What an edge does to an address. */
enum effect {
    EFFECT_KEEP,
    EFFECT_STRIDE, /* steps over whole objects */
    EFFECT_SHIFT,  /* moves by an amount that no struct explains */
    EFFECT_BEFORE, /* moves to something in front of the object */
    EFFECT_MEMBER, /* adds an offsetof */
    EFFECT_PAST,   /* moves to just after one object */
    EFFECT_LOSE    /* only a number is left */
};

struct edge {
    const struct place *place;
    uint32_t from, to;
    enum edge_kind kind;
    enum effect effect;
    const struct op *op; /* the arithmetic, if there is any */
    uint32_t call;       /* NONE for a local edge */
    bool is_amount;      /* `from` is the op's second operand */
    bool gives_text;     /* a void * becomes a char * that is then used as a string */
};

enum use_kind {
    USE_RAW,      /* the bytes leave or enter the program, or are ordered or searched */
    USE_EXTERNAL, /* code that was not scanned gets the pointer */
    USE_BYTE,
    USE_COPY,
    USE_EQUAL, /* bytes are compared, for equality only */
    USE_FILL,
    USE_STRING,
    USE_LENGTH, /* of an allocation, copy or fill */
    USE_NUMBER,
    USE_CALLEE,
    USE_RELEASE /* its memory is freed, resized or measured as a block of malloc */
};

struct use {
    const struct place *place;
    const char *name; /* of the function */
    enum use_kind kind;
    uint32_t node;
    uint32_t other;            /* the second pointer of a copy or comparison, or NONE */
    uint32_t size, count;      /* the length is their product; either may be NONE */
    uint32_t call;             /* for USE_CALLEE */
    const struct call *source; /* the call of a library function that is this very use, or NULL */
    uint32_t twin;             /* the use of `other` */
    bool writes;               /* for USE_BYTE: it does not read */
    bool is_lifted;            /* it was replaced by one use at each call of its function */
};

/* A call of the source, or one that a library function makes. */
struct bound_call {
    const struct call *source;
    uint32_t pointer, result;
    const struct operand *arguments;
    uint32_t argument_count;
    uint32_t target_count;
};

enum { FROM_LITERAL = 1, FROM_SIZEOF = 2, FROM_OFFSETOF = 4, FROM_ELSEWHERE = 8 };
#define MANY (NONE - 1)

/* What an integer may have been computed from. */
struct amount {
    unsigned from;
    uint32_t record; /* whose sizeof it holds: one struct, NONE or MANY */
    bool is_scaled;  /* multiplied, or passed through a variable */
    bool is_exact;
    uint64_t value;
};

struct vertex {
    uint32_t type;
    uint32_t parent;   /* vertices that may be the same storage are merged */
    uint32_t cell;     /* what it points at, if that is a pointer or an integer */
    uint32_t function; /* for a formal or a result */
    bool is_storage;   /* it outlives a call, so what is put there can come out anywhere */
    bool is_temporary;
    struct amount amount;
};

enum memory_kind {
    MEMORY_HEAP,
    MEMORY_BUFFER,  /* a declared array of bytes */
    MEMORY_FOREIGN, /* filled by something other than this program's field assignments */
    MEMORY_PAST     /* whatever follows an object */
};

/* Where a label starts. */
struct origin {
    const struct place *place;
    uint32_t node;
    unsigned flags;
    uint32_t type, field;
    enum memory_kind memory;
    const char *what; /* for MEMORY_FOREIGN */
    uint32_t call;    /* that allocated it, or NONE */
};

typedef VEC(struct origin) origins;

/* For each vertex, a list of indexes. */
struct adjacency {
    uint32_t *first, *items;
};

#define EACH_INDEX(index, adjacency, node)                                                         \
    for (const uint32_t *index = (adjacency).items + (adjacency).first[node];                      \
         index < (adjacency).items + (adjacency).first[(node) + 1]; index++)

enum {
    IN_CALLEE = 1, /* it came in as an argument, so it goes back only to that caller */
    STORED = 2,    /* it passed a place that other values share */
    SHIFTED = 4,
    STRIDED = 8
};

/* A vertex that a label reached. */
struct visit {
    uint32_t node;
    unsigned flags;
    uint32_t parent; /* the visit before, or NONE */
    uint32_t edge;   /* from there; for a start, the index of its origin */
};

/* Untyped memory that is taken for a struct. */
struct placing {
    const struct place *place;
    uint32_t type;
    uint32_t call; /* that gave the memory, or NONE */
};

struct copied {
    uint32_t use, type;
    unsigned flags;
};

typedef VEC(struct copied) copies;

struct analysis {
    struct program *program;
    struct arena *arena; /* emptied when the analysis ends */
    struct verdict *verdicts;
    struct map reported;
    const struct cause **exposed; /* by record: why its bytes are seen outside, or NULL */

    uint32_t *canonical; /* by type */
    uint32_t *record_types;
    uint32_t void_pointer;

    VEC(struct vertex) vertices;
    VEC(struct edge) edges;
    VEC(struct use) uses;
    VEC(struct bound_call) calls;
    struct map functions;      /* by key: the first definition */
    uint32_t *next_definition; /* by function: another with the same key */
    struct map made;           /* edges, bindings and shared vertices that exist */
    struct map actuals;        /* by call and formal: the vertex that is passed */
    indexes outside_hooks;     /* function pointers that code which was not scanned can set */
    bool has_grown;
    struct arena round; /* for what follows, which is built again as the graph grows */
    struct adjacency out, in, uses_at;

    origins memory, parts, objects; /* besides those that conversions give */
    bool *is_allocator;             /* by function */
    bool *has_arrays;               /* by record */
    struct map explained;           /* by vertex and type: the type was put in where it comes out */

    /* Left for the analysis of objects' lives. */
    bool hides_symbols; /* a shared library may be linked or loaded apart from the rest */
    copies block_uses;  /* fills, copies and comparisons that whole objects reach */
    VEC(struct placing) placings;
    origins hidden_arguments; /* formals that text which was not compiled gives a struct */

    VEC(struct visit) visits;
    const struct origin *walk_origins;
    uint32_t *seen_stamp, stamp;
    uint16_t *seen_flags;
};

static inline const struct type *type_info(const struct analysis *a, uint32_t type)
{
    return &a->program->types.at[type];
}

static inline const struct record *record_info(const struct analysis *a, uint32_t record)
{
    return &a->program->records.at[record];
}

/* shapes.c. Types here are canonical: a struct known only by its tag is its one definition. */
void shapes_init(struct analysis *a);
/* What the type points at, arrays counting as their elements; NONE if it is no pointer. */
uint32_t pointee_of(const struct analysis *a, uint32_t type);
uint32_t element_of(const struct analysis *a, uint32_t type);
uint32_t record_in(const struct analysis *a, uint32_t type);
bool is_opaque(const struct analysis *a, uint32_t type);
bool is_followed(const struct analysis *a, uint32_t type);
const char *type_phrase(const struct analysis *a, uint32_t type);

static inline bool is_opaque_node(const struct analysis *a, uint32_t node)
{
    return is_opaque(a, a->vertices.at[node].type);
}

static inline bool is_integer_node(const struct analysis *a, uint32_t node)
{
    return type_info(a, a->vertices.at[node].type)->kind == TYPE_INTEGER;
}

/* What a typed pointer points at; NONE for any other vertex. */
static inline uint32_t typed_target(const struct analysis *a, uint32_t node)
{
    return is_opaque_node(a, node) ? NONE : pointee_of(a, a->vertices.at[node].type);
}

/* graph.c */
void graph_init(struct analysis *a);
uint32_t new_vertex(struct analysis *a, uint32_t type, bool is_storage);
uint32_t root_of(struct analysis *a, uint32_t node);
uint32_t cell_of_pointer(struct analysis *a, uint32_t node);
void merge_cells(struct analysis *a, const struct place *place, uint32_t x, uint32_t y);
void add_edge(struct analysis *a, struct edge edge);
void add_flow(struct analysis *a, const struct place *place, uint32_t from, uint32_t to);
/* The value as `type`: the vertex itself, or a new one that it is converted to. */
uint32_t converted(struct analysis *a, const struct place *place, uint32_t node, uint32_t type);
struct use *add_use(struct analysis *a, enum use_kind kind, const struct place *place,
                    const char *name, uint32_t node);
/* Builds the adjacency lists; edges and uses then name only merged vertices' roots. */
void graph_index(struct analysis *a);
/* The one edge that gives the vertex its value, or NULL. */
const struct edge *only_source(const struct analysis *a, uint32_t node);
/* Marks every vertex from which a marked one can be reached through opaque vertices, other than as
 * a string. */
void mark_sources(const struct analysis *a, bool *marked);
void find_text_edges(struct analysis *a);

/* calls.c */
void bind_direct_calls(struct analysis *a);
void bind_function(struct analysis *a, uint32_t call, uint64_t key, const char *name);
void bind_external(struct analysis *a, uint32_t index, const char *name);
uint32_t add_callback(struct analysis *a, uint32_t call, uint32_t pointer,
                      const uint32_t *arguments, uint32_t count, uint32_t result);

/* library.c */
struct model;
const struct model *library_model(const char *name);
/* The letter for an argument's role; see library.c. */
char library_role(const struct model *model, uint32_t argument);
void library_apply(struct analysis *a, const struct model *model, uint32_t call, const char *name);

/* connect.c, amounts.c, summaries.c */
void connect_graph(struct analysis *a);
void find_amounts(struct analysis *a);
struct amount length_of(const struct analysis *a, const struct use *use);
/* The op that takes a field's address, if the pointer is plainly that. */
const struct op *field_behind(const struct analysis *a, const struct map *field_ops, uint32_t node);
void add_summaries(struct analysis *a);
void add_copy_flows(struct analysis *a);
void lift_uses(struct analysis *a);
void find_allocators(struct analysis *a);
bool leaves_allocator(const struct analysis *a, const struct edge *edge);

/* walk.c */
enum { STOP = -1 };
/* The flags with which a label passes the edge, or STOP. */
typedef int pass_rule(const struct analysis *a, const struct edge *edge, unsigned flags,
                      const void *label);
/* Fills `visits`. */
void walk_from(struct analysis *a, const struct origin *starts, size_t count, pass_rule *rule,
               const void *label);
/* A cause at `place`, whose trail is the way to the visit, if that is not NULL. */
struct cause cause_at(struct analysis *a, const struct visit *visit, const struct place *place,
                      const char *kind, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* verdicts.c */
void block(struct analysis *a, uint32_t record, unsigned changes, struct cause cause);
/* Blocks the structs that an object of the type is or holds. */
void block_layout(struct analysis *a, uint32_t type, struct cause cause);
/* Blocks only their split, and their groups. */
void block_split(struct analysis *a, uint32_t type, struct cause cause);
/* Like block_layout, for bytes that are seen outside the program. */
void expose(struct analysis *a, uint32_t type, struct cause cause);
/* Whether a further cause of this kind would be dropped, so need not be worked out. */
bool has_enough(const struct analysis *a, uint32_t type, const char *kind);
void add_pin(struct analysis *a, uint32_t record, enum pin_kind kind, uint32_t field,
             struct cause cause);
void pin_after(struct analysis *a, uint32_t record, uint32_t field, uint32_t earlier,
               struct cause cause);
void pin_size(struct analysis *a, uint32_t type, enum pin_kind kind, struct cause cause);
/* Keeps the first `count` fields where they are. */
void pin_prefix(struct analysis *a, uint32_t record, uint32_t count, struct cause cause);
/* Keeps the field's index, and the fields on each side on that side. */
void pin_between(struct analysis *a, uint32_t record, uint32_t field, struct cause cause);
/* Keeps the meaning of the first `size` bytes of the type. */
void pin_bytes(struct analysis *a, uint32_t type, uint64_t size, struct cause cause);
/* Keeps together the fields in `size` bytes from the start of `field`. */
void pin_span(struct analysis *a, uint32_t record, uint32_t field, uint64_t size,
              struct cause cause);

/* casts.c */
enum doubt {
    CERTAIN,     /* one object is seen as both types */
    ALTERNATIVE, /* both types come this way, and may each be taken for what it is */
    SHARED       /* the same, and they only met in a container */
};

/* An object of type `is` is seen as a `seen`. */
void relate(struct analysis *a, uint32_t is, uint32_t seen, enum doubt doubt,
            const struct visit *visit, const struct place *place);
/* Whether one type is the first member of the other, at any depth. */
bool is_first_within(const struct analysis *a, uint32_t inner, uint32_t outer);
bool are_compatible(const struct analysis *a, uint32_t x, uint32_t y);
uint32_t common_fields(const struct analysis *a, uint32_t x, uint32_t y, bool by_name);
void judge_casts(struct analysis *a);

/* arrays.c */
void connect_arrays(struct analysis *a);

/* unions.c */
void connect_unions(struct analysis *a);
void judge_unions(struct analysis *a);

/* One file for each kind of label, and for what needs no flow. */

void judge_offsets(struct analysis *a);
void judge_borders(struct analysis *a);
copies judge_objects(struct analysis *a);
void judge_memory(struct analysis *a, const copies *copied);
void judge_parts(struct analysis *a);
void judge_definitions(struct analysis *a);
void judge_ownership(struct analysis *a, const strings *files);
void judge_hidden_text(struct analysis *a, const strings *files);
void judge_evaluation_order(struct analysis *a);
void find_hidden_links(struct analysis *a);
void judge_lives(struct analysis *a);

#endif
