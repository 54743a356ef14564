#include "study/report/estimate.h"

#include <math.h>

#define NORMAL_95 1.959964

double student_t_95(double degrees_of_freedom)
{
    static const double few[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060};
    double n = fmax(floor(degrees_of_freedom + 1e-9), 1);
    const size_t few_count = COUNT_OF(few);
    if (n <= (double)few_count)
        return few[(size_t)n - 1];
    /* The Cornish-Fisher expansion, which from here on is right to three decimals. */
    double z = NORMAL_95;
    double z2 = z * z;
    return z * (1 + (z2 + 1) / (4 * n) + ((5 * z2 + 16) * z2 + 3) / (96 * n * n) +
                (((3 * z2 + 19) * z2 + 17) * z2 - 15) / (384 * n * n * n));
}

void sample_add(struct sample *sample, double value)
{
    double distance = value - sample->mean;
    sample->mean += distance / (double)++sample->count;
    sample->squares += distance * (value - sample->mean);
}

static double variance_of_mean(const struct sample *sample)
{
    double count = (double)sample->count;
    return sample->count > 1 ? sample->squares / (count - 1) / count : NAN;
}

struct estimate estimate_mean(const struct sample *sample, double scale)
{
    double mean = sample->count > 0 ? sample->mean : NAN;
    double margin = student_t_95((double)sample->count - 1) * sqrt(variance_of_mean(sample));
    return (struct estimate){mean * scale, (mean - margin) * scale, (mean + margin) * scale};
}

void product_multiply(struct product *product, const struct sample *sample, double power)
{
    double variance = power * power * variance_of_mean(sample) / (sample->mean * sample->mean);
    product->logarithm += power * log(sample->mean);
    product->variance += variance;
    product->welch_sum += variance * variance / ((double)sample->count - 1);
}

struct estimate product_estimate(const struct product *product)
{
    double margin = sqrt(product->variance);
    if (margin > 0)
        margin *= student_t_95(product->variance * product->variance / product->welch_sum);
    return (struct estimate){exp(product->logarithm), exp(product->logarithm - margin),
                             exp(product->logarithm + margin)};
}

struct estimate estimate_ratio(const struct sample *above, const struct sample *below)
{
    struct product product = {0};
    product_multiply(&product, above, 1);
    if (above == below)
        product.logarithm = 0;
    else
        product_multiply(&product, below, -1);
    return product_estimate(&product);
}
