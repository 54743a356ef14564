/* K-means clustering. Finding a point's nearest centre needs no transaction. Adding the point to
 * that cluster's running totals is a short one, and fewer clusters mean more conflicts.
 *
 * Coordinates are whole numbers, so the result does not depend on the order of the additions. */
#include "common/workload.h"

#include <string.h>

enum {
    BLOB_SPREAD = 4096,
    BLOB_WIDTH = 2048
};

/* What one iteration has assigned to one cluster. */
struct totals {
    LINE_ALIGNED uint64_t points;
    double coordinates[];
};

struct kmeans {
    LINE_ALIGNED struct options options;
    uint64_t points, dimensions, clusters, iterations;
    int32_t *coordinates;   /* [point][dimension] */
    int32_t *centres;       /* [cluster][dimension] */
    struct totals **totals; /* [iteration][cluster], all kept for the verification */
};

static struct totals *totals_of(const struct kmeans *kmeans, uint64_t iteration, uint64_t cluster)
{
    return kmeans->totals[iteration * kmeans->clusters + cluster];
}

/* Scatters the points in as many blobs as there are clusters, and starts the centres on points. */
static void make_input(struct kmeans *kmeans)
{
    uint64_t dimensions = kmeans->dimensions;
    struct random random = random_stream(kmeans->options.seed, INPUT_STREAM);
    kmeans->coordinates = allocate(kmeans->points * dimensions, sizeof(int32_t));
    for (uint64_t point = 0; point < kmeans->points; point++) {
        struct random blob =
            random_stream(kmeans->options.seed, random_below(&random, kmeans->clusters));
        for (uint64_t d = 0; d < dimensions; d++)
            kmeans->coordinates[point * dimensions + d] =
                random_below(&blob, BLOB_SPREAD) + random_below(&random, BLOB_WIDTH);
    }

    kmeans->centres = allocate(kmeans->clusters * dimensions, sizeof(int32_t));
    for (uint64_t cluster = 0; cluster < kmeans->clusters; cluster++)
        memcpy(&kmeans->centres[cluster * dimensions],
               &kmeans->coordinates[random_below(&random, kmeans->points) * dimensions],
               dimensions * sizeof(int32_t));

    kmeans->totals = allocate(kmeans->iterations * kmeans->clusters, sizeof(struct totals *));
    for (uint64_t i = 0; i < kmeans->iterations * kmeans->clusters; i++)
        kmeans->totals[i] =
            allocate(1, offsetof(struct totals, coordinates) + dimensions * sizeof(double));
}

static uint64_t nearest_cluster(const struct kmeans *kmeans, const int32_t *point)
{
    uint64_t nearest = 0;
    int64_t least = INT64_MAX;
    for (uint64_t cluster = 0; cluster < kmeans->clusters; cluster++) {
        const int32_t *centre = &kmeans->centres[cluster * kmeans->dimensions];
        int64_t distance = 0;
        for (uint64_t d = 0; d < kmeans->dimensions; d++) {
            int64_t difference = point[d] - centre[d];
            distance += difference * difference;
        }
        if (distance < least) {
            least = distance;
            nearest = cluster;
        }
    }
    return nearest;
}

static void add_atomically(struct totals *totals, const int32_t *point, uint64_t dimensions)
{
    htm_begin();
    totals->points++;
    for (uint64_t d = 0; d < dimensions; d++)
        totals->coordinates[d] += point[d];
    htm_end();
}

static void move_centres(const struct kmeans *kmeans, uint64_t iteration)
{
    for (uint64_t cluster = 0; cluster < kmeans->clusters; cluster++) {
        const struct totals *totals = totals_of(kmeans, iteration, cluster);
        if (totals->points == 0)
            continue;
        int32_t *centre = &kmeans->centres[cluster * kmeans->dimensions];
        for (uint64_t d = 0; d < kmeans->dimensions; d++)
            centre[d] = (uint64_t)totals->coordinates[d] / totals->points;
    }
}

static void cluster_points(const struct worker *worker, void *shared)
{
    const struct kmeans *kmeans = shared;
    struct share share = worker_share(worker, kmeans->points);
    for (uint64_t iteration = 0; iteration < kmeans->iterations; iteration++) {
        for (uint64_t i = share.begin; i < share.end; i++) {
            const int32_t *point = &kmeans->coordinates[i * kmeans->dimensions];
            struct totals *totals = totals_of(kmeans, iteration, nearest_cluster(kmeans, point));
            add_atomically(totals, point, kmeans->dimensions);
        }
        worker_barrier(worker);
        if (worker->index == 0)
            move_centres(kmeans, iteration);
        worker_barrier(worker);
    }
}

/* Each iteration's totals must add up to the whole input. No coordinate is negative, so two lost
 * updates cannot cancel out. */
static void verify_totals(const struct kmeans *kmeans)
{
    uint64_t input_sum = 0;
    for (uint64_t i = 0; i < kmeans->points * kmeans->dimensions; i++)
        input_sum += kmeans->coordinates[i];

    for (uint64_t iteration = 0; iteration < kmeans->iterations; iteration++) {
        uint64_t points = 0, sum = 0;
        for (uint64_t cluster = 0; cluster < kmeans->clusters; cluster++) {
            const struct totals *totals = totals_of(kmeans, iteration, cluster);
            points += totals->points;
            for (uint64_t d = 0; d < kmeans->dimensions; d++)
                sum += (uint64_t)totals->coordinates[d];
        }
        verify(points == kmeans->points && sum == input_sum, "the clusters have lost a point");
    }
}

int main(int argc, char **argv)
{
    struct kmeans kmeans = {.points = 2048, .dimensions = 16, .clusters = 8, .iterations = 6};
    const struct size_option sizes[] = {
        {"points", &kmeans.points, 1, 1 << 28, "points to cluster"},
        {"dimensions", &kmeans.dimensions, 1, 1 << 12, "coordinates of a point"},
        {"clusters", &kmeans.clusters, 1, 1 << 12, "clusters"},
        {"iterations", &kmeans.iterations, 1, 1 << 12, "passes over the points"},
        {0},
    };
    kmeans.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    make_input(&kmeans);

    team_run(&kmeans.options, cluster_points, &kmeans);

    verify_totals(&kmeans);
    uint64_t checksum = 0;
    for (uint64_t i = 0; i < kmeans.clusters * kmeans.dimensions; i++)
        checksum = scramble(checksum + kmeans.centres[i]);
    printf("kmeans: ok, %" PRIu64 " points in %" PRIu64 " clusters, checksum %016" PRIx64 "\n",
           kmeans.points, kmeans.clusters, checksum);
    return 0;
}
