/* A C source takes three steps: clang makes unoptimised bitcode, the pass adds the probes, and
 * clang optimises that into the object. Everything else is passed on. */
#include "instrument/wrapper.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"
#include "instrument/command_log.h"
#include "instrument/compiler.h"
#include "instrument/invocation.h"
#include "instrument/pass.h"
#include "instrument/scratchpad/runtime.h"
#include "instrument/scratchpad/translate.h"

#include <unistd.h>

/* One source on its way to one output. */
struct job {
    struct arena *arena;
    const struct invocation *invocation;
    struct compiler *compiler;
    const struct argument *source;
    const char *output;
    bool ignores_warnings;
};

static void add_words(struct arena *arena, strings *words, const char *blank_separated)
{
    strings added = strings_split(arena, blank_separated, ' ');
    EACH (const char *, word, added)
        PUSH(arena, *words, *word);
}

static void add_output(const struct job *job, strings *words)
{
    add_words(job->arena, words, job->invocation->goal == GOAL_ASSEMBLY ? "-S -o" : "-c -o");
    PUSH(job->arena, *words, job->output);
}

/* The user's flags and the source, without an output. */
static strings source_words(const struct job *job)
{
    strings words = invocation_dependency_flags(job->invocation, job->source);
    EACH (const struct argument, argument, job->invocation->arguments)
        if (argument->role == ROLE_FLAG || argument->role == ROLE_PREPROCESSOR)
            argument_add(job->arena, &words, argument);
    if (job->ignores_warnings)
        add_words(job->arena, &words, "-w -Wno-everything");
    argument_add(job->arena, &words, job->source);
    return words;
}

static strings untraced_words(const struct job *job)
{
    strings words = source_words(job);
    add_output(job, &words);
    return words;
}

static int make_bitcode(const struct job *job, const char *bitcode, const char *header_list)
{
    strings words = source_words(job);
    if (!job->invocation->has_debug_info && !job->invocation->scratchpad.size)
        PUSH(job->arena, words, "-gline-tables-only");
    add_words(job->arena, &words,
              "-gcolumn-info -fno-discard-value-names -Xclang -disable-llvm-passes -emit-llvm -c "
              "-Xclang -header-include-file -Xclang");
    PUSH(job->arena, words, header_list);
    PUSH(job->arena, words, "-o");
    PUSH(job->arena, words, bitcode);
    unlink(header_list);
    return compiler_run_clang(job->compiler, &words);
}

static void add_probes(const struct job *job, const char *bitcode, const char *header_list)
{
    struct compile_command command = invocation_command(job->invocation, job->source);
    struct manifest manifest;
    manifest_start(&manifest, job->arena, &command);
    manifest_add_source(&manifest, command.file);
    struct text list;
    file_try_read(job->arena, header_list, &list);
    strings headers = strings_split(job->arena, text_string(&list), '\n');
    EACH (const char *, header, headers)
        manifest_add_source(&manifest, *header);

    const char *problem = instrument_bitcode(bitcode, &manifest);
    if (problem)
        warn("'%s' is not traced: %s", job->source->word, problem);
}

static bool translate(const struct job *job, const char *bitcode)
{
    const char *problem = translate_bitcode(bitcode, job->invocation->is_freestanding);
    return !problem || fail("'%s' cannot use a scratchpad: %s", job->source->word, problem);
}

static int compile_bitcode(const struct job *job, const char *bitcode)
{
    strings words = {0};
    EACH (const struct argument, argument, job->invocation->arguments)
        if (argument->role == ROLE_FLAG)
            argument_add(job->arena, &words, argument);
    add_words(job->arena, &words, "-w -x ir");
    PUSH(job->arena, words, bitcode);
    add_output(job, &words);
    return compiler_run_clang(job->compiler, &words);
}

static int compile_traced(const struct job *job)
{
    const char *bitcode = arena_printf(job->arena, "%s/unit.bc", job->compiler->scratch);
    const char *header_list = arena_printf(job->arena, "%s/headers", job->compiler->scratch);
    int status = make_bitcode(job, bitcode, header_list);
    if (status != 0)
        return status;
    struct text warnings = job->compiler->messages;
    if (!job->invocation->scratchpad.size)
        add_probes(job, bitcode, header_list);
    else if (!translate(job, bitcode))
        return 2;
    status = compile_bitcode(job, bitcode);
    if (status == 0)
        job->compiler->messages = warnings;
    return status;
}

/* The tracer needs the C library, which freestanding code may be linked without. */
static bool is_traced(const struct job *job)
{
    return job->source->role == ROLE_C_SOURCE &&
           (!job->invocation->is_freestanding || job->invocation->scratchpad.size);
}

static int compile_with_clang(const struct job *job)
{
    if (is_traced(job))
        return compile_traced(job);
    strings words = untraced_words(job);
    return compiler_run_clang(job->compiler, &words);
}

static const char *first_error(struct arena *arena, const struct text *messages)
{
    const char *error = strstr(text_string(messages), "error: ");
    error = error ? error + strlen("error: ") : "it gave no reason";
    return arena_copy(arena, error, strcspn(error, "\n"));
}

/* The build was written for gcc, so gcc judges whether clang's complaint is a real error. */
static int compile_after_failure(struct job *job, int status)
{
    struct compiler *compiler = job->compiler;
    struct text complaint = compiler->messages;
    strings words = untraced_words(job);
    if (!compiler_has_gcc() || compiler_run_gcc(compiler, &words) != 0) {
        compiler_show(&complaint);
        return status;
    }
    compiler_show(&compiler->messages);
    if (!is_traced(job))
        return 0;
    job->ignores_warnings = true;
    if (compile_traced(job) == 0)
        return 0;
    warn("'%s' is built by gcc and not traced, because clang fails on it: %s", job->source->word,
         first_error(job->arena, &compiler->messages));
    /* Clang removes the output and the dependency file when it fails. */
    return compiler_run_gcc(compiler, &words);
}

static int compile(struct job *job)
{
    int status = compile_with_clang(job);
    if (status == 0 || job->invocation->scratchpad.size)
        compiler_show(&job->compiler->messages);
    else
        status = compile_after_failure(job, status);
    struct compile_command command = invocation_command(job->invocation, job->source);
    return status != 0 || command_log_add(job->arena, &command) ? status : 2;
}

static int pass_on(struct compiler *compiler, const strings *words)
{
    int status = compiler_run_clang(compiler, words);
    compiler_show(&compiler->messages);
    if (status != 0 && strstr(text_string(&compiler->messages), "cf_scratchpad"))
        note("objects that were compiled with --scratchpad must be linked with it");
    return status;
}

static bool needs_runtime(const struct invocation *invocation)
{
    bool has_input = invocation->source_count;
    EACH (const struct argument, argument, invocation->arguments)
        has_input |= argument->role == ROLE_LINK_INPUT;
    return invocation->scratchpad.size && invocation->goal == GOAL_LINK && has_input &&
           !strings_have(&invocation->words, "-r");
}

/* Compiles each source; for a link, its object takes its place among the inputs. */
static int build(const struct invocation *invocation, struct compiler *compiler)
{
    struct arena *arena = invocation->arena;
    bool links = invocation->goal == GOAL_LINK;
    strings link_words = {0};
    int worst = 0;
    EACH (const struct argument, argument, invocation->arguments) {
        if (is_source(argument)) {
            struct job job = {arena, invocation, compiler, argument,
                              .output = invocation_output(invocation, argument)};
            if (links)
                job.output = arena_printf(arena, "%s/%zu-%s.o", compiler->scratch, link_words.len,
                                          path_name(argument->word));
            int status = compile(&job);
            worst = MAX(worst, status);
            PUSH(arena, link_words, job.output);
        } else if (argument->role != ROLE_PREPROCESSOR && !starts_with(argument->word, "-x")) {
            argument_add(arena, &link_words, argument);
        }
    }
    if (links && worst == 0 && needs_runtime(invocation) &&
        !add_scratchpad_runtime(compiler, invocation, &link_words))
        return 2;
    return links && worst == 0 ? pass_on(compiler, &link_words) : worst;
}

static bool makes_code(const struct invocation *invocation)
{
    /* Clang has the right words for one -o with several outputs. */
    bool is_ambiguous =
        invocation->goal != GOAL_LINK && invocation->output && invocation->source_count > 1;
    EACH (const struct argument, argument, invocation->arguments)
        if (is_source(argument) && argument->value && ends_with(argument->value, "-header"))
            return false;
    return invocation->goal != GOAL_OTHER &&
           (invocation->source_count || needs_runtime(invocation)) && !invocation->reads_stdin &&
           !is_ambiguous;
}

int wrapper_run(struct arena *arena, const strings *words)
{
    struct invocation invocation;
    if (!invocation_parse(arena, words, &invocation))
        return 2;
    struct compiler compiler = {arena, .scratch = folder_create_temporary(arena)};
    if (!compiler.scratch)
        return 2;
    int status = makes_code(&invocation) ? build(&invocation, &compiler)
                                         : pass_on(&compiler, &invocation.words);
    folder_remove(compiler.scratch);
    return status;
}
