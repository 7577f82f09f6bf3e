#include "base/histogram.h"

#include "proto/text.h"

static const double BOUNDS[HISTOGRAM_BOUNDS] = {3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3,
                                                1,    3,    10,   30,   100,  300, 1000};

void histogram_add(histogram_t *histogram, double seconds)
{
    int bucket = 0;
    while (bucket < HISTOGRAM_BOUNDS && seconds > BOUNDS[bucket]) {
        bucket++;
    }
    histogram->counts[bucket]++;
    histogram->sum += seconds;
}

bool histogram_describe(const histogram_t *histogram, cJSON *object)
{
    cJSON *buckets = cJSON_AddObjectToObject(object, "buckets");
    double count = 0;
    bool ok = true;
    for (int i = 0; ok && i <= HISTOGRAM_BOUNDS; i++) {
        char bound[PROTO_NUMBER_SIZE] = "+Inf";
        if (i < HISTOGRAM_BOUNDS) {
            proto_format_number(BOUNDS[i], bound);
        }
        count += histogram->counts[i];
        ok = json_add_number(buckets, bound, count);
    }
    return ok && json_add_number(object, "count", count) &&
           json_add_number(object, "sum", histogram->sum);
}
