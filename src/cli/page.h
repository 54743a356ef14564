/* The layout of help texts and listings on standard output: a term on the left, and its meaning
 * wrapped beside it. The width is fixed, so the output is the same in a pipe and on a terminal. */
#pragma once

/* A term that is too long for its column gets a line of its own. An empty one continues the item
 * before it. */
void page_print_item(const char *term, const char *meaning);
