/* Plays all of a guest's scenarios in each way that an elided section can run. */
#pragma once

/* Calls `use` with the options for each way. */
void for_each_manner(void (*use)(const char *options, const void *argument), const void *argument);

void play_all_elided(const char *guest);
