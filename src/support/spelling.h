/* Finds the word that a misspelt one was meant to be. */
#ifndef FSNC_SUPPORT_SPELLING_H
#define FSNC_SUPPORT_SPELLING_H

typedef struct {
    const char *written;
    const char *best; /* NULL until a candidate is near enough */
    int distance;
} suggestion;

void suggestion_init(suggestion *s, const char *written);
void suggestion_offer(suggestion *s, const char *candidate);

#endif
