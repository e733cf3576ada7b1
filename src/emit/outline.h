/* Cuts C into its top-level items, and finds the names that each defines and uses. This is no parser: it
   counts brackets, and relies on the runtime's layout, in which an item starts on a line of its own. */
#ifndef FSNC_EMIT_OUTLINE_H
#define FSNC_EMIT_OUTLINE_H
#include <stdbool.h>

typedef struct {
    char **names;
    int count;
} name_set;

bool name_set_has(const name_set *set, const char *name);

typedef enum {
    ITEM_DEFINITION, /* a function, prototype, macro, type, enum or constant */
    ITEM_REMARK,     /* a comment that a blank line sets apart */
    ITEM_DIRECTIVE,  /* #pragma, #error and the like */
    ITEM_IF,
    ITEM_ELSE, /* or #elif */
    ITEM_ENDIF
} item_kind;

typedef struct {
    item_kind kind;
    char *lines; /* with the comment above */
    bool follows_blank, is_function;
    name_set defined, used;
    name_set variables; /* declared in it, so that they hide any function of the same name */
} item;

/* Reads the item at `*code` and moves past it. Returns false if there is none. */
bool item_read(item *it, const char **code);
void item_clear(item *it);

#endif
