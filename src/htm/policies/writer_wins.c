/* A writer beats a reader. Of two writers, the one that pleads wins. */
#include "htm/policy.h"

uint64_t writer_wins(const struct contender *contender)
{
    return contender->writes && contender->pleads;
}
