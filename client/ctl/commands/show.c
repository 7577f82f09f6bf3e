#include "command.h"

#include <string.h>

static const char *text_of(const cJSON *object, const char *key)
{
    const char *text = json_text(object, key);
    return text ? text : "?";
}

static double megabytes(const cJSON *system)
{
    return json_number(system, "bytes") / 1e6;
}

void show_ping(const cJSON *reply)
{
    printf("tricgd %s is up: process %.0f, workers %.0f, systems %.0f\n", text_of(reply, "version"),
           json_number(reply, "pid"), json_number(reply, "workers"), json_number(reply, "systems"));
}

void show_list(const cJSON *reply)
{
    const cJSON *systems = json_item(reply, "systems");
    if (cJSON_GetArraySize(systems) == 0) {
        puts("No system is loaded.");
        return;
    }
    printf("%10s %10s %9s %8s  %-9s %8s  %s\n", "m", "n", "MB", "solves", "subspace", "triplets",
           "name");
    for (const cJSON *system = systems->child; system; system = system->next) {
        const cJSON *subspace = json_item(system, "subspace");
        printf("%10.0f %10.0f %9.1f %8.0f  %-9s %8.0f  %s\n", json_number(system, "m"),
               json_number(system, "n"), megabytes(system), json_number(system, "solves"),
               text_of(subspace, "state"), json_number(subspace, "triplets"),
               text_of(system, "name"));
    }
}

static void show_fill(double factor_entries, double entries, double order)
{
    printf("%.0f in its factor, a fill of %.1f", factor_entries,
           factor_entries / ((entries + order) / 2));
}

static void show_block(const cJSON *reply, const char *block, const char *order)
{
    const cJSON *weight = json_item(reply, block);
    printf("  %-10s%s", block, text_of(weight, "kind"));
    if (json_number(weight, "factor_entries") > 0) {
        printf(", %.0f entries, ", json_number(weight, "entries"));
        show_fill(json_number(weight, "factor_entries"), json_number(weight, "entries"),
                  json_number(reply, order));
    }
    if (json_number(weight, "shift") > 0) {
        printf("; shifted by %g", json_number(weight, "shift"));
    }
    puts(json_flag(weight, "singular") ? "; singular to rounding"
         : json_flag(weight, "semidefinite") && json_number(weight, "entries") > 0
             ? ", semidefinite"
             : "");
}

static void show_findings(const cJSON *found)
{
    static const char *const COUNTS[][2] = {
        {"dirichlet_rows", "Dirichlet rows, solved at once"},
        {"dirichlet_entries", "entries in their columns, moved to the right-hand side"},
        {"penalty_rows", "rows with a dominant diagonal, as of a penalty, kept"},
        {"negated_rows", "rows negated to fit that form"},
        {"null_vectors", "null vectors of K, kept out of solutions"},
    };
    const char *label = "found";
    if (json_flag(found, "one_triangle")) {
        printf("  %-10sone triangle, which is mirrored\n", label);
        label = "";
    }
    for (size_t i = 0; i < sizeof COUNTS / sizeof *COUNTS; i++) {
        if (json_number(found, COUNTS[i][0]) > 0) {
            printf("  %-10s%s: %.0f\n", label, COUNTS[i][1], json_number(found, COUNTS[i][0]));
            label = "";
        }
    }
}

static void show_weight(const cJSON *reply)
{
    const char *name = json_text(reply, "weight");
    const cJSON *W = json_item(reply, "W");
    if (!name) {
        return;
    }
    printf("  weight    %s", name);
    if (cJSON_IsFalse(json_item(reply, "factored"))) {
        printf(": M and N are not factored");
    } else if (strcmp(name, "none") == 0) {
        printf(": both blocks are semidefinite, so only a factor of K can solve it");
    } else if (strcmp(name, "n") != 0) {
        printf(", in place of %s", text_of(W, "block"));
    }
    if (json_number(W, "factor_entries") > 0) {
        printf(", %.0f entries in its factor", json_number(W, "factor_entries"));
    }
    putchar('\n');
}

static void show_subspace(const cJSON *subspace)
{
    printf("  subspace  %s", text_of(subspace, "state"));
    if (json_number(subspace, "p") > 0) {
        printf(": triplets %.0f, in use %.0f; k = %.0f, p = %.0f, cycles %.0f",
               json_number(subspace, "triplets"), json_number(subspace, "used"),
               json_number(subspace, "k"), json_number(subspace, "p"),
               json_number(subspace, "cycles"));
    }
    if (json_text(subspace, "unsaved")) {
        printf("\n            not saved: %s", text_of(subspace, "unsaved"));
    }
    putchar('\n');
}

static void show_rung(const cJSON *direct)
{
    const cJSON *inertia = json_item(direct, "inertia");
    printf("  rung      %s in %s precision, %.0f raised pivots", text_of(direct, "rung"),
           text_of(direct, "precision"), json_number(direct, "raised_pivots"));
    if (json_number(direct, "null_vectors") > 0) {
        printf(", nullity %.0f", json_number(direct, "null_vectors"));
    }
    if (inertia) {
        printf("; inertia: %.0f positive, %.0f negative", json_number(inertia, "positive"),
               json_number(inertia, "negative"));
    }
    putchar('\n');
}

static void show_methods(const cJSON *reply)
{
    const cJSON *direct = json_item(reply, "direct");
    const cJSON *choice = json_item(reply, "auto");
    const cJSON *recent = json_item(reply, "recent_iterations");
    if (json_text(reply, "method")) {
        printf("  method    %s\n", text_of(reply, "method"));
    }
    if (direct) {
        printf("  direct    %s: %.0f entries in the factor of K, %.2g flops\n",
               json_flag(direct, "factored") ? "factored" : "analysed",
               json_number(direct, "factor_entries"), json_number(direct, "flops"));
    }
    if (json_text(direct, "rung")) {
        show_rung(direct);
    }
    if (choice) {
        printf("  auto      %s, as %s\n", text_of(choice, "method"), text_of(choice, "reason"));
    }
    if (json_text(reply, "advice")) {
        printf("  note      %s\n", text_of(reply, "advice"));
    }
    printf("  solves    %.0f", json_number(reply, "solves"));
    for (const cJSON *each = recent ? recent->child : NULL; each; each = each->next) {
        printf("%s %.0f", each == recent->child ? "; iterations of the latest:" : "",
               each->valuedouble);
    }
    putchar('\n');
}

void show_info(const cJSON *reply)
{
    const cJSON *K = json_item(reply, "K");
    printf("%s, version %.0f\n", text_of(reply, "name"), json_number(reply, "version"));
    if (K) {
        printf("  K         %s, %s\n", json_flag(K, "negated") ? "-[M A; A' -N]" : "[M A; A' -N]",
               json_flag(K, "interleaved") ? "with its unknowns interleaved" : "in that order");
    }
    printf("  A         %.0f x %.0f, %.0f entries\n", json_number(reply, "m"),
           json_number(reply, "n"), json_number(json_item(reply, "A"), "entries"));
    show_block(reply, "M", "m");
    show_block(reply, "N", "n");
    show_findings(json_item(reply, "found"));
    show_weight(reply);
    show_subspace(json_item(reply, "subspace"));
    show_methods(reply);
    printf("  memory    %.1f MB%s\n  owner     user %.0f\n", megabytes(reply),
           !json_flag(reply, "stored")    ? ""
           : json_flag(reply, "resident") ? ", and stored on disk"
                                          : "; it is on disk until it is needed",
           json_number(reply, "owner"));
}

void show_update(const cJSON *reply)
{
    const cJSON *kept = json_item(reply, "kept_factors");
    printf("%s: version %.0f, %s in %.3g s", text_of(reply, "name"), json_number(reply, "version"),
           json_flag(reply, "reused") ? "found unchanged" : "updated",
           json_number(reply, "seconds"));
    for (const cJSON *each = kept ? kept->child : NULL; each && cJSON_IsString(each);
         each = each->next) {
        printf("; the factor of %s is kept", each->valuestring);
    }
    putchar('\n');
}

void show_load(const cJSON *reply)
{
    printf("%s: m = %.0f, n = %.0f, %s in %.3g s\n", text_of(reply, "name"),
           json_number(reply, "m"), json_number(reply, "n"),
           json_flag(reply, "reused") ? "found already loaded" : "loaded",
           json_number(reply, "seconds"));
}

void show_svd(const cJSON *reply)
{
    bool other = json_item(reply, "eigenvalues");
    const cJSON *values = json_item(reply, other ? "eigenvalues" : "singular_values");
    const cJSON *errors = json_item(reply, other ? "eigenvalue_errors" : "errors");
    int count = cJSON_GetArraySize(values);
    if (other) {
        printf("Singular values need --weight n. Under the weight %s, these are eigenvalues of\n"
               "the Schur complement.\n",
               text_of(reply, "weight"));
    }
    printf("Converged %s: %d. Cycles: %.0f.\n", other ? "pairs" : "triplets", count,
           json_number(reply, "cycles"));
    if (count == 0) {
        puts("To ask for k of them, load the system again with --deflate k.");
        return;
    }
    printf("%5s  %-22s  %s\n", "", other ? "eigenvalue" : "singular value", "error");
    for (int i = 0; i < count; i++) {
        printf("%5d  %-22.15g  %.1e\n", i + 1, cJSON_GetNumberValue(cJSON_GetArrayItem(values, i)),
               cJSON_GetNumberValue(cJSON_GetArrayItem(errors, i)));
    }
}
