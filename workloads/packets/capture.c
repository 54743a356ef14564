#include "capture.h"

#include "common/memory.h"
#include "common/verdict.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

/* A message that is on its way. All its fragments are the same size. */
struct sender {
    uint32_t message;
    unsigned count, words;
    unsigned unsent;
    uint8_t order[MAX_FRAGMENTS]; /* the first `unsent` are the positions still to send */
    uint64_t text[MAX_FRAGMENTS * MAX_PAYLOAD_WORDS];
};

uint64_t message_checksum(uint64_t message, const uint64_t *text, size_t words)
{
    uint64_t checksum = message;
    for (size_t i = 0; i < words; i++)
        checksum = checksum * 1000003 + text[i];
    return scramble(checksum);
}

/* Returns the message's checksum. */
static uint64_t compose(struct sender *sender, uint64_t message, struct random *random)
{
    sender->message = message;
    sender->count = sender->unsent = 1 + random_below(random, MAX_FRAGMENTS);
    sender->words = 1 + random_below(random, MAX_PAYLOAD_WORDS);
    for (unsigned i = 0; i < sender->count; i++)
        sender->order[i] = i;
    size_t words = sender->count * sender->words;
    for (size_t i = 0; i < words; i++)
        sender->text[i] = EACH_BYTE('a') + (random_next(random) & EACH_BYTE(3));
    return message_checksum(message, sender->text, words);
}

static void send_fragment(struct sender *sender, FILE *file, struct random *random)
{
    uint8_t *choice = &sender->order[random_below(random, sender->unsent)];
    struct fragment header = {sender->message, *choice, sender->count, sender->words};
    *choice = sender->order[--sender->unsent];
    fwrite(&header, sizeof header, 1, file);
    fwrite(&sender->text[header.position * header.words], sizeof(uint64_t), header.words, file);
}

static const void *map_and_close(FILE *file)
{
    if (fflush(file) != 0 || ferror(file))
        err(EXIT_CANNOT_RUN, "cannot write the capture file");
    const void *contents = mmap(NULL, ftell(file), PROT_READ, MAP_PRIVATE, fileno(file), 0);
    if (contents == MAP_FAILED)
        err(EXIT_CANNOT_RUN, "cannot map the capture file");
    fclose(file);
    return contents;
}

struct capture capture_create(uint64_t messages, uint64_t interleave, uint64_t seed)
{
    FILE *file = tmpfile();
    if (!file)
        err(EXIT_CANNOT_RUN, "cannot create the capture file in %s", P_tmpdir);

    struct capture capture = {0};
    struct random random = random_stream(seed, INPUT_STREAM);
    struct sender *senders = allocate(interleave, sizeof *senders);
    for (uint64_t composed = 0, active = interleave; active > 0;) {
        struct sender *sender = &senders[random_below(&random, active)];
        if (sender->unsent > 0) {
            send_fragment(sender, file, &random);
            capture.fragments++;
        } else if (composed < messages) {
            capture.checksum += compose(sender, composed++, &random);
        } else {
            *sender = senders[--active];
        }
    }
    free(senders);
    capture.first = map_and_close(file);
    return capture;
}
