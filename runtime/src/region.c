/* htm_roi_begin and htm_roi_end, and the note that tells htmsim that a program uses them.
 *
 * Nothing else may live in this file: the linker takes the note exactly when it takes the calls. */
#include "parameters.h"

#include <htmrt/htmrt.h>
#include <htmrt/marks.h>

#include <elf.h>

__attribute__((section(".note.htmrt"), aligned(4), used)) static const struct {
    Elf64_Nhdr header;
    char owner[sizeof HTM_NOTE_OWNER];
} region_note = {
    .header = {.n_namesz = sizeof HTM_NOTE_OWNER, .n_type = HTM_NOTE_REGION},
    .owner = HTM_NOTE_OWNER,
};

/* It is there only if the program uses the object library. */
#pragma weak htmrt_objects_learn

void htm_roi_begin(void)
{
    HTM_MARK(HTM_MARK_REGION_BEGIN, 0);
    if (!htmrt_parameters.known && !htm_ask(HTM_QUERY_IN_SET_UP, false))
        htmrt_refresh_parameters();
    if (htmrt_objects_learn)
        htmrt_objects_learn();
}

void htm_roi_end(void)
{
    HTM_MARK(HTM_MARK_REGION_END, 0);
}
