#include "config/quantity.h"
#include "support/test.h"

typedef enum quantity_status parser(const char *text, uint64_t *value);

static void assert_reads_as(parser *parse, const char *text, uint64_t expected)
{
    uint64_t value = 0;
    if (parse(text, &value) != QUANTITY_OK || value != expected)
        fail_msg("'%s' reads as %ju, not %ju", text, value, expected);
}

static void assert_refused_as(parser *parse, const char *text, enum quantity_status expected)
{
    uint64_t value = 0;
    enum quantity_status status = parse(text, &value);
    if (status != expected)
        fail_msg("'%s' has status %d, not %d", text, status, expected);
}

TEST(a_count_has_many_spellings)
{
    const char *spellings[] = {"8000000",   "+8000000",  " 8000000 ", "08000000", "8,000,000",
                               "8_000_000", "8 000 000", "8'000'000", "8e6",      "8.0E+06",
                               "0.8e7",     "8000000.0", "0x7A1200"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_reads_as(parse_count, spellings[i], 8000000);
}

TEST(a_size_has_many_spellings)
{
    const char *spellings[] = {"32768",  "32KiB",       "32 KB",  "32k",       "32 kib",
                               "32768B", "32768 bytes", "0x8000", "0.03125MiB"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_reads_as(parse_size, spellings[i], 32768);
    assert_reads_as(parse_size, "1.5 MiB", 3 << 19);
    assert_reads_as(parse_size, "2GB", UINT64_C(2) << 30);
    assert_reads_as(parse_size, "1T", UINT64_C(1) << 40);
}

TEST(what_is_not_a_number_is_malformed)
{
    const char *texts[] = {"",    "many", "1,5", "12,34",      "1234,567", "0,500",
                           "1 2", "1.",   ".5",  "1e",         "0x",       "--1",
                           "KiB", "1KK",  "1iB", "1 KiB each", "nan",      "1/2"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_refused_as(parse_size, texts[i], QUANTITY_MALFORMED);
    assert_refused_as(parse_count, "8K", QUANTITY_MALFORMED);
}

TEST(nothing_is_rounded_or_guessed)
{
    assert_refused_as(parse_count, "1.5", QUANTITY_FRACTIONAL);
    assert_refused_as(parse_size, "0.1KiB", QUANTITY_FRACTIONAL);
    assert_refused_as(parse_count, "4.000", QUANTITY_AMBIGUOUS);
    assert_refused_as(parse_count, "8.000.000", QUANTITY_AMBIGUOUS);
    assert_reads_as(parse_size, "0.125KiB", 128);
}

TEST(nothing_wraps)
{
    assert_reads_as(parse_count, "18446744073709551615", UINT64_MAX);
    const char *texts[] = {"-1",
                           "18446744073709551616",
                           "0x10000000000000000",
                           "16777216TiB",
                           "1e20",
                           "1e99999999999999999999",
                           "340282366920938463463374607431768211457"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_refused_as(parse_size, texts[i], QUANTITY_OUT_OF_RANGE);
}

TEST(formatting_is_exact)
{
    assert_string_equal(format_count(0).text, "0");
    assert_string_equal(format_count(999).text, "999");
    assert_string_equal(format_count(UINT64_MAX).text, "18,446,744,073,709,551,615");
    assert_string_equal(format_size(0).text, "0");
    assert_string_equal(format_size(1025).text, "1025");
    assert_string_equal(format_size(3 << 19).text, "1536KiB");
    assert_string_equal(format_size(UINT64_C(1) << 50).text, "1024TiB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_count_has_many_spellings),
        cmocka_unit_test(a_size_has_many_spellings),
        cmocka_unit_test(what_is_not_a_number_is_malformed),
        cmocka_unit_test(nothing_is_rounded_or_guessed),
        cmocka_unit_test(nothing_wraps),
        cmocka_unit_test(formatting_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
