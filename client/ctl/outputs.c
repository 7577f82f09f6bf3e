/* No output may overwrite another file of the same command. */
#include "command.h"
#include "io/output.h"
#include "io/read.h"

#include <string.h>
#include <unistd.h>

static bool would_replace(const char *output, const char *other, bool is_input)
{
    char file[PATH_MAX];
    other = is_input && strcmp(other, "-") == 0 ? "/dev/stdin" : other;
    return output_would_replace(output, is_input && split_variable(other, file) ? file : other);
}

/* Only the solution may replace the guess, so that a solve can be continued. */
exit_status check_outputs(const arguments *given)
{
    enum { OUTPUTS = 3 };
    static const flag_id FILES[] = {FLAG_OUTPUT, FLAG_TRACE, FLAG_PLOT,      FLAG_A, FLAG_M,
                                    FLAG_N,      FLAG_K,     FLAG_W,         FLAG_B, FLAG_C,
                                    FLAG_RHS,    FLAG_GUESS, FLAG_TOKEN_FILE};
    for (size_t i = 0; i < OUTPUTS; i++) {
        const char *output = given->flag[FILES[i]];
        for (size_t j = i + 1; output && j < sizeof FILES / sizeof *FILES; j++) {
            const char *other = given->flag[FILES[j]];
            bool continues = FILES[i] == FLAG_OUTPUT && FILES[j] == FLAG_GUESS;
            if (other && !(continues && access(other, F_OK) == 0) &&
                would_replace(output, other, j >= OUTPUTS)) {
                return complain(STATUS_REFUSED, "%s %s would overwrite the file of %s",
                                FLAGS[FILES[i]].spelling, output, FLAGS[FILES[j]].spelling);
            }
        }
    }
    return STATUS_DONE;
}
