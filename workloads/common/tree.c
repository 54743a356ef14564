#include "common/tree.h"

#include "common/random.h"
#include "common/verdict.h"

static struct tree_node **link_towards(struct tree_node *node, uint64_t key)
{
    return key < node->key ? &node->left : &node->right;
}

void *tree_find(const struct tree *tree, uint64_t key)
{
    struct tree_node *node = tree->root;
    while (node && node->key != key)
        node = *link_towards(node, key);
    return node;
}

/* Divides the subtree `rest` between the two sides of `parent`. */
static void split(struct tree_node *rest, struct tree_node *parent)
{
    struct tree_node **lower = &parent->left;
    struct tree_node **higher = &parent->right;
    while (rest) {
        if (rest->key < parent->key) {
            *lower = rest;
            lower = &rest->right;
            rest = *lower;
        } else {
            *higher = rest;
            higher = &rest->left;
            rest = *higher;
        }
    }
    *lower = *higher = NULL;
}

void tree_insert(struct tree *tree, struct tree_node *node, uint64_t key)
{
    node->key = key;
    node->priority = scramble(key);
    struct tree_node **link = &tree->root;
    while (*link && (*link)->priority > node->priority)
        link = link_towards(*link, key);
    split(*link, node);
    *link = node;
}

/* Hangs one subtree on `link`, made of two whose keys do not overlap. */
static void merge(struct tree_node **link, struct tree_node *lower, struct tree_node *higher)
{
    while (lower && higher) {
        if (lower->priority > higher->priority) {
            *link = lower;
            link = &lower->right;
            lower = *link;
        } else {
            *link = higher;
            link = &higher->left;
            higher = *link;
        }
    }
    *link = lower ?: higher;
}

void *tree_remove(struct tree *tree, uint64_t key)
{
    struct tree_node **link = &tree->root;
    struct tree_node *node;
    while ((node = *link) && node->key != key)
        link = link_towards(node, key);
    if (node)
        merge(link, node->left, node->right);
    return node;
}

/* Every key must be at least `low` and less than `high`. */
static void verify_subtree(const struct tree_node *node, uint64_t low, uint64_t high,
                           uint64_t max_priority)
{
    if (!node)
        return;
    verify(low <= node->key && node->key < high && node->priority <= max_priority,
           "a tree is out of order");
    verify_subtree(node->left, low, node->key, node->priority);
    verify_subtree(node->right, node->key + 1, high, node->priority);
}

void tree_verify(const struct tree *tree)
{
    verify_subtree(tree->root, 0, UINT64_MAX, UINT64_MAX);
}
