/* The fuzzers. Each tries the one case that its seed gives, and fails the test if that breaks a
 * rule. It returns whether the input was accepted, since a fuzzer that is always refused tests
 * little. */
#pragma once

#include "base/common.h"
#include "base/random.h"

bool fuzz_value(struct random *random);
bool fuzz_machine_file(struct random *random);
bool fuzz_machine(struct random *random);
bool fuzz_elf(struct random *random);
bool fuzz_calls(struct random *random);
