/* An ordered map whose nodes are embedded in the caller's records. It does no locking.
 *
 * It is a treap whose priorities are hashes of the keys. So its shape depends only on which keys
 * it holds, and an update rewrites just a few links, nearly always close to the leaves. */
#pragma once

#include "common/memory.h"

#include <stdint.h>

/* Make this a record's first member, so that a pointer to one is a pointer to the other. */
struct tree_node {
    struct tree_node *left;
    struct tree_node *right;
    uint64_t key;
    uint64_t priority;
};

struct tree {
    LINE_ALIGNED struct tree_node *root;
};

/* The record with `key`, or NULL. */
void *tree_find(const struct tree *tree, uint64_t key);

/* `key` must not be in the tree yet. */
void tree_insert(struct tree *tree, struct tree_node *node, uint64_t key);

/* Unlinks the record with `key` and returns it, or NULL. */
void *tree_remove(struct tree *tree, uint64_t key);

/* Verifies the tree's order. A tree that passes has no cycle, so it is safe to search. */
void tree_verify(const struct tree *tree);
