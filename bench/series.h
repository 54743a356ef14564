/* One ratio, as measured on each workload. A zeroed struct is an empty series. */
#pragma once

#include <math.h>

struct series {
    double sum_of_logarithms;
    double largest;
    unsigned count;
};

static inline void series_add(struct series *series, double ratio)
{
    series->sum_of_logarithms += log(ratio);
    series->largest = fmax(series->largest, ratio);
    series->count++;
}

static inline double series_mean(const struct series *series)
{
    return exp(series->sum_of_logarithms / series->count);
}
