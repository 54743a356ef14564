/* Means and ratios of means over seeds, with 95% confidence intervals.
 *
 * A mean's interval is Student's. A ratio's is found on the scale of logarithms, where the relative
 * errors of its terms add in squares, with Welch's degrees of freedom rounded down. */
#pragma once

#include "base/common.h"

/* A zeroed struct is an empty sample. */
struct sample {
    size_t count;
    double mean;
    double squares; /* the sum of squared distances from the mean */
};

/* Each is NAN if it is unknown, as the interval of a single run is. */
struct estimate {
    double value;
    double low;
    double high;
};

/* A product of powers of means, which must be independent. A zeroed struct is 1. */
struct product {
    double logarithm;
    double variance;
    double welch_sum;
};

void sample_add(struct sample *sample, double value);

/* The mean, times `scale`. */
struct estimate estimate_mean(const struct sample *sample, double scale);

void product_multiply(struct product *product, const struct sample *sample, double power);
struct estimate product_estimate(const struct product *product);

/* A sample over itself is exactly 1, and gets the interval of its own mean. */
struct estimate estimate_ratio(const struct sample *above, const struct sample *below);

/* The value that |t| exceeds one time in twenty. */
double student_t_95(double degrees_of_freedom);
