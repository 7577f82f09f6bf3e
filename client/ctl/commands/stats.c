/* The reply to `stats`, for people. */
#include "command.h"

static void print_members(const char *title, const cJSON *object, double unit, int decimals)
{
    const char *separator = "";
    printf("  %-10s", title);
    for (const cJSON *item = object ? object->child : NULL; item; item = item->next) {
        if (item->valuedouble > 0) {
            printf("%s%s %.*f", separator, item->string, decimals, item->valuedouble / unit);
            separator = ", ";
        }
    }
    puts(*separator ? "" : "none");
}

static void print_times(const char *title, const cJSON *histogram)
{
    double count = json_number(histogram, "count");
    const cJSON *buckets = json_item(histogram, "buckets");
    const cJSON *bucket = buckets ? buckets->child : NULL;
    while (bucket && bucket->valuedouble < 0.99 * count) {
        bucket = bucket->next;
    }
    if (count > 0 && bucket) {
        printf("  %-10smean %.3g s, 99%% within %s s\n", title,
               json_number(histogram, "sum") / count, bucket->string);
    }
}

static void print_memory(const cJSON *reply)
{
    printf("Memory: %.1f of %.1f MB\n", json_number(reply, "memory_used") / 1e6,
           json_number(reply, "memory_limit") / 1e6);
    print_members("in use", json_item(reply, "memory"), 1e6, 1);
    printf("  %-10sevictions %.0f, restores %.0f, histories dropped %.0f\n", "pressure",
           json_number(reply, "evictions"), json_number(reply, "restores"),
           json_number(reply, "histories_dropped"));
    const cJSON *systems = json_item(reply, "memory_by_system");
    if (systems && systems->child) {
        printf("%10s %10s %10s  %s\n", "system", "subspace", "histories", "name");
    }
    for (const cJSON *each = systems ? systems->child : NULL; each; each = each->next) {
        printf("%10.1f %10.1f %10.1f  %s\n", json_number(each, "system") / 1e6,
               json_number(each, "subspace") / 1e6, json_number(each, "histories") / 1e6,
               each->string);
    }
}

void show_stats(const cJSON *reply)
{
    printf("Up for %.0f s: workers %.0f, running %.0f, paused %.0f, pending requests %.0f, "
           "connections %.0f\n",
           json_number(reply, "uptime_seconds"), json_number(reply, "workers"),
           json_number(reply, "running"), json_number(reply, "paused"),
           json_number(reply, "pending"), json_number(reply, "connections"));
    if (json_number(reply, "unsaved_subspaces") > 0) {
        printf("Subspaces that could not be saved: %.0f; `tricgctl info` says why.\n",
               json_number(reply, "unsaved_subspaces"));
    }
    puts("Requests");
    const cJSON *requests = json_item(reply, "requests");
    for (const cJSON *op = requests ? requests->child : NULL; op; op = op->next) {
        print_members(op->string, op, 1, 0);
    }
    print_times("queued", json_item(reply, "queue_seconds"));
    printf("Solves: %.0f iterations\n", json_number(reply, "iterations"));
    print_members("outcomes", json_item(reply, "solves"), 1, 0);
    print_times("time", json_item(reply, "solve_seconds"));
    print_memory(reply);
}
