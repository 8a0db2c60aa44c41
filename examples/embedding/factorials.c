// Compiles a program and runs it on five inputs, through the C API.

#include <lavm-c/lavm.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(LavmError *error) {
  if (!error)
    return;
  fprintf(stderr, "%s\n", lavmErrorGetMessage(error));
  lavmErrorDestroy(error);
  exit(1);
}

int main(void) {
  const char *source =
      "fun factorial(ipt: W^1) -> W^1 {"
      "  opt[0] = 1; scr[0] = ipt[0];"
      "  whl scr[0] { opt[0] = opt[0] * scr[0]; scr[0] = scr[0] - 1 }"
      "}";
  const uint64_t inputs[] = {0, 5, 10, 15, 20};

  LavmOptions *options = NULL;
  LavmPrograms *programs = NULL;
  LavmResults *results = NULL;
  check(lavmOptionsCreate(&options));
  check(lavmOptionsSet(options, "word-bits", "64"));
  check(lavmProgramsCompile(source, strlen(source), options, &programs));
  check(lavmRun(programs, inputs, 5, 1, options, &results));

  for (size_t row = 0; row < lavmResultsGetCount(results); ++row) {
    LavmResult result;
    check(lavmResultsGet(results, row, &result));
    printf("%" PRIu64 "! = %" PRIu64 ", in %" PRIu64 " steps\n", inputs[row],
           result.output[0], result.steps);
  }

  lavmResultsDestroy(results);
  lavmProgramsDestroy(programs);
  lavmOptionsDestroy(options);
  return 0;
}
