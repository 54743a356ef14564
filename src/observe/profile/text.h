/* A profile for people. It is made from the profile's JSON, so the two cannot disagree. */
#pragma once

#include "observe/record.h"

#include <stdio.h>

/* The file of --profile. The caller frees it. */
char *profile_text(const struct run_record *record);

/* The summary's lines about the top finding. */
void profile_print_top_finding(FILE *stream, const struct run_record *record);
