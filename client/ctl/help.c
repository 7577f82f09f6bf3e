#include "command.h"

#include <stdio.h>

static void print_flag(const char *dashes, const char *name, const char *placeholder,
                       const char *help)
{
    int width = printf("  %s%s %s", dashes, name, placeholder ? placeholder : "");
    printf("%*s%s", width < 26 ? 27 - width : 2, "", help);
}

/* Options of the groups in `shown` have been printed already. */
static void print_flags_after(int group, int shown)
{
    for (int id = 0; id < FLAG_COUNT; id++) {
        if (FLAGS[id].group & group) {
            print_flag("", FLAGS[id].spelling, FLAGS[id].placeholder, FLAGS[id].help);
            putchar('\n');
        }
    }
    for (int id = 0; id < PROTO_OPTION_COUNT; id++) {
        const proto_option *option = &PROTO_OPTIONS[id];
        if (option_group(option) & group && !(option_group(option) & shown)) {
            print_flag("--", option->name, option->placeholder, option->help);
            if (option->preset != 0) {
                printf("; by default %g", option->preset);
            }
            putchar('\n');
        }
    }
}

static void print_flags(int group)
{
    print_flags_after(group, 0);
}

static void print_overview(void)
{
    puts("Usage: tricgctl COMMAND [ARGUMENT]...\n"
         "Solves [M A; A' -N][x; y] = [b; c] from files, through tricgd.\n");
    for (const command *each = COMMANDS; each->name; each++) {
        printf("  %-10s%s\n", each->name, each->summary);
    }
    putchar('\n');
    print_flags(TAKES_URL | TAKES_ANY);
    puts("\nExample:\n"
         "  tricgctl generate stokes2d -o .\n"
         "  tricgd &\n"
         "  tricgctl load flow -A A.mtx -M M.mtx -N N.mtx\n"
         "  tricgctl submit flow -b b.mtx -c c.mtx -o z.mtx\n\n"
         "`tricgctl COMMAND --help` has the flags of a command.\n"
         "Exit status: 0 done, 1 refused or bad input, 2 usage, 3 not converged, 4 no daemon.");
}

void help_print(const command *subject)
{
    if (!subject) {
        print_overview();
        return;
    }
    int takes = subject->takes;
    printf("Usage: tricgctl %s%s%s%s [FLAG]...\n%s.\n\n", subject->name,
           takes & TAKES_NAME ? " NAME" : "",
           !(takes & TAKES_MATRICES) || subject->op == PROTO_UPDATE ? "" : " {-A FILE | -K FILE}",
           takes & TAKES_VECTORS ? " {[-b FILE] [-c FILE] | --rhs FILE} -o FILE" : "",
           subject->summary);
    if (takes & TAKES_MODEL) {
        puts("The NAMEs are " MODEL_NAMES ".\n");
    }
    if (takes & TAKES_MATRICES) {
        puts(subject->op == PROTO_UPDATE ? "A block or an option that is left out stays as it is.\n"
                                         : "An M or N that is left out is the identity.\n");
    }
    print_flags(takes & TAKES_MATRICES);
    print_flags_after(takes & (TAKES_VECTORS | TAKES_SPECTRUM | TAKES_MODEL | TAKES_VERSION),
                      takes & TAKES_MATRICES);
    print_flags((takes & TAKES_URL) | TAKES_ANY);
    if (takes & (TAKES_MATRICES | TAKES_VECTORS)) {
        puts("\nHow to read all plain text files, or only some, as in --dense=A,b:");
        print_flags(TAKES_TABLES);
    }
    printf("\nExample:\n  tricgctl %s%s\n", subject->name, subject->example);
}
