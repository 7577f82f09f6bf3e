/* Each field of the report is one metric, and each level of objects inside it is a label. */
#include "metrics/prometheus.h"

#include <string.h>

typedef struct metric {
    const char *field, *name, *type, *help;
    const char *labels[2];
} metric_t;

static const metric_t METRICS[] = {
    {"uptime_seconds", "uptime_seconds", "gauge", "Time since the daemon started", {0}},
    {"workers", "workers", "gauge", "Jobs that may run at once", {0}},
    {"running", "running", "gauge", "Jobs that are running", {0}},
    {"paused", "paused", "gauge", "Jobs that have begun and wait for their next turn", {0}},
    {"pending", "pending_requests", "gauge", "Requests that are waiting or running", {0}},
    {"connections", "connections", "gauge", "Connected clients", {0}},
    {"systems", "systems", "gauge", "Loaded systems, evicted ones included", {0}},
    {"private_systems",
     "private_systems",
     "gauge",
     "Private systems, equal ones counted once",
     {0}},
    {"unsaved_subspaces", "unsaved_subspaces", "gauge", "Subspaces that failed to be saved", {0}},
    {"requests", "requests_total", "counter", "Requests that have ended", {"op", "outcome"}},
    {"solves", "solves_total", "counter", "Right-hand sides that were solved for", {"status"}},
    {"iterations", "iterations_total", "counter", "Krylov steps of those", {0}},
    {"queue_seconds", "queue_seconds", "histogram", "Time until a request began", {"le"}},
    {"solve_seconds", "solve_seconds", "histogram", "Time to solve a right-hand side", {"le"}},
    {"memory_limit", "memory_limit_bytes", "gauge", "The memory limit", {0}},
    {"memory", "memory_bytes", "gauge", "Memory that counts against the limit", {"use"}},
    {"memory_by_system", "system_memory_bytes", "gauge", "Memory by system", {"system", "part"}},
    {"evictions", "evictions_total", "counter", "Systems evicted to make room", {0}},
    {"restores", "restores_total", "counter", "Systems read from the state folder", {0}},
    {"histories_dropped", "histories_dropped_total", "counter", "Histories dropped for room", {0}},
};

/* Names have no line breaks, which leaves two characters to escape. */
static void print_label(FILE *out, char before, const char *label, const char *value)
{
    fprintf(out, "%c%s=\"", before, label);
    for (; *value; value++) {
        fprintf(out, "%s%c", *value == '"' || *value == '\\' ? "\\" : "", *value);
    }
    fputc('"', out);
}

/* `path` holds an item for each label, of which the last is the number. */
static void print_sample(FILE *out, const metric_t *metric, const char *suffix,
                         const cJSON *const *path, int labels)
{
    fprintf(out, "tricg_%s%s", metric->name, suffix);
    for (int i = 0; i < labels; i++) {
        print_label(out, i == 0 ? '{' : ',', metric->labels[i], path[i]->string);
    }
    const cJSON *number = path[labels > 0 ? labels - 1 : 0];
    fprintf(out, "%s %s\n", labels > 0 ? "}" : "",
            cJSON_IsRaw(number) ? number->valuestring : "NaN");
}

static void print_samples(FILE *out, const metric_t *metric, const char *suffix, const cJSON *item)
{
    if (!cJSON_IsObject(item)) {
        print_sample(out, metric, suffix, &item, 0);
    }
    for (const cJSON *first = item->child; first; first = first->next) {
        if (!metric->labels[1]) {
            print_sample(out, metric, suffix, &first, 1);
        }
        for (const cJSON *second = first->child; second; second = second->next) {
            print_sample(out, metric, suffix, (const cJSON *const[]){first, second}, 2);
        }
    }
}

void prometheus_print(FILE *out, const cJSON *report)
{
    for (const metric_t *metric = METRICS; metric < METRICS + sizeof METRICS / sizeof *METRICS;
         metric++) {
        const cJSON *item = json_item(report, metric->field);
        fprintf(out, "# HELP tricg_%s %s.\n# TYPE tricg_%s %s\n", metric->name, metric->help,
                metric->name, metric->type);
        if (strcmp(metric->type, "histogram") == 0) {
            print_samples(out, metric, "_bucket", json_item(item, "buckets"));
            print_samples(out, metric, "_sum", json_item(item, "sum"));
            print_samples(out, metric, "_count", json_item(item, "count"));
        } else {
            print_samples(out, metric, "", item);
        }
    }
}
