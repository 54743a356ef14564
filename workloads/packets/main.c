/* Packet reassembly. One tiny transaction takes the next fragment of a capture file, and a second
 * files it under its message. Whoever completes a message searches its text, outside any
 * transaction.
 *
 * The file is mapped, and is first read inside the first transaction. So its page faults abort
 * transactions, and no allocator could have touched those pages in advance. */
#include "capture.h"
#include "common/tree.h"
#include "common/workload.h"

#include <string.h>

/* A message of which some fragments have arrived. */
struct assembly {
    struct tree_node node;
    unsigned missing; /* a bit for each position */
    const struct fragment *fragments[MAX_FRAGMENTS];
};

struct tally {
    uint64_t messages, checksum, matches;
};

struct cursor {
    LINE_ALIGNED const struct fragment *next;
};

struct receiver {
    struct cursor cursor;
    struct tree assemblies;
    struct total messages, checksum, matches;
    struct options options;
    struct capture capture;
    struct pool *pools;
};

static const struct fragment *take_fragment(struct receiver *receiver)
{
    htm_begin();
    const struct fragment *fragment = receiver->cursor.next;
    receiver->cursor.next = fragment_after(fragment);
    htm_end();
    return fragment;
}

/* If this completes a message, returns its assembly, which then belongs to the caller. */
static struct assembly *file_fragment(struct receiver *receiver, const struct fragment *fragment,
                                      struct pool *pool)
{
    htm_begin();
    struct assembly *assembly = tree_find(&receiver->assemblies, fragment->message);
    if (!assembly) {
        assembly = pool_take(pool);
        assembly->missing = (1U << fragment->count) - 1;
        tree_insert(&receiver->assemblies, &assembly->node, fragment->message);
    }
    assembly->fragments[fragment->position] = fragment;
    assembly->missing &= ~(1U << fragment->position);
    struct assembly *complete =
        assembly->missing ? NULL : tree_remove(&receiver->assemblies, fragment->message);
    htm_end();
    return complete;
}

static uint64_t count_matches(const char *text, size_t length, const char *pattern)
{
    uint64_t matches = 0;
    for (size_t start = 0; start < length; start++) {
        size_t i = 0;
        while (pattern[i] && start + i < length && text[start + i] == pattern[i])
            i++;
        matches += !pattern[i];
    }
    return matches;
}

static void deliver(const struct assembly *assembly, unsigned count, struct tally *tally)
{
    uint64_t text[MAX_FRAGMENTS * MAX_PAYLOAD_WORDS];
    size_t words = 0;
    unsigned position = 0;
    do {
        const struct fragment *fragment = assembly->fragments[position];
        memcpy(&text[words], fragment->payload, fragment->words * sizeof *text);
        words += fragment->words;
    } while (++position < count);
    tally->messages++;
    tally->checksum += message_checksum(assembly->node.key, text, words);
    tally->matches += count_matches((const char *)text, words * sizeof *text, "badcab");
    tally->matches += count_matches((const char *)text, words * sizeof *text, "dabba");
}

static void receive(const struct worker *worker, void *shared)
{
    struct receiver *receiver = shared;
    struct pool *pool = &receiver->pools[worker->index];
    pool_adopt(pool);
    struct share share = worker_share(worker, receiver->capture.fragments);
    struct tally tally = {0};
    for (uint64_t i = share.begin; i < share.end; i++) {
        const struct fragment *fragment = take_fragment(receiver);
        struct assembly *complete = file_fragment(receiver, fragment, pool);
        if (complete) {
            deliver(complete, fragment->count, &tally);
            pool_recycle(pool, complete);
        }
    }
    receiver->messages.sum += tally.messages;
    receiver->checksum.sum += tally.checksum;
    receiver->matches.sum += tally.matches;
}

int main(int argc, char **argv)
{
    uint64_t messages = 2048, interleave = 256;
    const struct size_option sizes[] = {
        {"messages", &messages, 1, 1 << 24, "messages, of 1 to 8 fragments each"},
        {"interleave", &interleave, 1, 1 << 16, "messages on their way at a time"},
        {0},
    };
    struct receiver receiver = {.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes)};
    receiver.capture = capture_create(messages, interleave, receiver.options.seed);
    receiver.cursor.next = receiver.capture.first;
    receiver.pools = pools_create(receiver.options.threads,
                                  largest_share(&receiver.options, receiver.capture.fragments),
                                  sizeof(struct assembly));

    team_run(&receiver.options, receive, &receiver);

    verify(receiver.messages.sum == messages && !receiver.assemblies.root,
           "a message was lost, or was delivered twice");
    verify(receiver.checksum.sum == receiver.capture.checksum, "a message was garbled");
    printf("packets: ok, %" PRIu64 " messages from %" PRIu64 " fragments, %" PRIu64 " matches\n",
           messages, receiver.capture.fragments, receiver.matches.sum);
    return 0;
}
