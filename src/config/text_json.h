/* A user's text as JSON. Arguments and paths are bytes, and JSON can hold only characters. */
#pragma once

#include <jansson.h>

/* A byte that is not part of a UTF-8 character is spelled out as \xNN. */
json_t *text_to_json(const char *text);

/* An array of them. `texts` end with NULL. */
json_t *texts_to_json(char *const *texts);
