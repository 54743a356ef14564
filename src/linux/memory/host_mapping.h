/* Host mappings of the guest's files, whose pages the guest's frames borrow.
 *
 * The host raises SIGBUS for a page past the end of a file. A page is probed before it is lent, so
 * that the guest gets that signal. If someone else shortens the file afterwards, the lost pages
 * read as zeros: a file can never crash the simulator. */
#pragma once

#include "linux/memory/areas.h"

/* Installs the host's SIGBUS handler. */
void host_mapping_catch_truncation(void);

/* Maps the file for an area whose bounds, protection, sharing and offset are set, and fills in the
 * rest except the name. Returns 0 or minus an errno. */
int host_mapping_create(struct area *area, int host_fd);

/* False if the page lies past the end of its file. */
bool host_mapping_probe(const uint8_t *page);
