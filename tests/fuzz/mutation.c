#include "fuzz/mutation.h"

#include "base/alloc.h"
#include "support/command.h"
#include "support/test.h"

#include <fcntl.h>
#include <unistd.h>

// clang-format off
static const char *const tokens[] = {
    "0", "1", "9", "-", "+", ".", ",", "_", "e", "e-", "e99", "0x", "000", ",000", "KiB", " TB", "k",
    "18446744073709551615", "9223372036854775808", "true", "off", "base", "+lock", "%s%n", " ", "\t",
    "\n", "\r", "=", ":", ";", " #", "[", "]", "\"", "'", "{", "}", "null", "1.5", "\\u0000", "\\n",
    "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff", "\xc2\xa0", "\xed\xa0\x80", "\xf0\x9f", "\n[l2]\n",
};
// clang-format on

uint64_t edge_number(struct random *random)
{
    uint64_t power = UINT64_C(1) << random_below(random, 64);
    uint64_t number = power + random_below(random, 3) - 1;
    return one_in(random, 4) ? -number : number;
}

void input_splice(struct input *input, size_t offset, size_t length, const void *bytes,
                  size_t count)
{
    if (input->size - length + count >= sizeof input->bytes)
        return;
    memmove(input->bytes + offset + count, input->bytes + offset + length,
            input->size - offset - length);
    memcpy(input->bytes + offset, bytes, count);
    input->size += count - length;
    input->bytes[input->size] = '\0';
}

void input_mutate_text(struct input *input, struct random *random)
{
    size_t offset = random_below(random, input->size + 1);
    size_t length = random_below(random, min_u64(input->size - offset, 8) + 1);
    const char *token = PICK(random, tokens);
    char piece[8] = {(char)random_next(random)};

    switch (random_below(random, 6)) {
    case 0:
        input_splice(input, offset, length > 0, piece, 1);
        break;
    case 1:
        input_splice(input, offset, length, "", 0);
        break;
    case 2: /* often past the size of any buffer for a name, a line or a message */
        memcpy(piece, input->bytes + offset, length);
        for (uint64_t left = UINT64_C(1) << random_below(random, 10); left > 0; left--)
            input_splice(input, offset, 0, piece, length);
        break;
    default:
        input_splice(input, offset, one_in(random, 2) ? length : 0, token, strlen(token));
    }
}

char *input_save(const struct input *input)
{
    char *path = xasprintf("%s/input", scratch_directory());
    unlink(path);
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0700);
    assert_int_equal(write(file, input->bytes, input->size), input->size);
    close(file);
    return path;
}

void assert_clear_error(const struct error *error, enum exit_status status)
{
    if (error->status != status || !error->message[0])
        fail_msg("status %d, with the message \"%s\"", error->status, error->message);
}
