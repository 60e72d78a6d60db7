// The entry point, and the commands that concern no graph, plan or codec.

#include "gateway.h"

#include <string.h>

static const option isas[] = {{"auto", GFB_ISA_AUTO},
                              {"portable", GFB_ISA_PORTABLE},
                              {"avx2", GFB_ISA_AVX2},
                              {"avx512", GFB_ISA_AVX512},
                              {NULL, 0}};

static mxArray *version(arguments in) {
    (void)in;
    return mxCreateString(gfb_version());
}

static mxArray *threads(arguments in) {
    (void)in;
    return new_number(gfb_threads());
}

static mxArray *set_threads(arguments in) {
    check(gfb_set_threads(small_integer(in[0], "count")));
    return NULL;
}

static mxArray *isa(arguments in) {
    (void)in;
    return name_of(gfb_isa(), isas);
}

static mxArray *set_isa(arguments in) {
    check(gfb_set_isa(code_of(in[0], "isa", isas)));
    return NULL;
}

static const command general_commands[] = {
    {"version", 0, version}, {"threads", 0, threads},  {"set_threads", 1, set_threads},
    {"isa", 0, isa},         {"set_isa", 1, set_isa},  {"free", 1, free_handle},
    {"live", 0, count_handles}, {NULL, 0, NULL}};

static const command *find_command(const char *name) {
    const command *lists[] = {general_commands, graph_commands, plan_commands, signal_commands,
                              codec_commands, series_commands};
    for (size_t list = 0; list < sizeof lists / sizeof *lists; list++) {
        for (const command *found = lists[list]; found->name; found++) {
            if (strcmp(found->name, name) == 0) return found;
        }
    }
    return NULL;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    const command *found = nrhs > 0 ? find_command(text(prhs[0], "the command")) : NULL;
    if (!found || nrhs - 1 != found->argument_count || nlhs > 1) {
        fail(GFB_ERROR_ARGUMENT, "gfb_mex is for the classes of +gfb, from the same release; run gfb.compile again");
        return;
    }
    mxArray *result = found->run(prhs + 1);
    if (result) plhs[0] = result;
}
