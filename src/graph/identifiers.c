#include "graph/identifiers.h"
#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static const char reserved[] =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t "
    "class co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit "
    "continue decltype default delete do double dynamic_cast else enum errno explicit export extern false "
    "far float for friend goto i386 if imaginary inline int linux long math_errhandling mutable namespace "
    "near new noexcept not not_eq nullptr operator or or_eq private protected public register "
    "reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast stderr "
    "stdin stdout struct sun switch template this thread_local throw true try typedef typeid typename typeof "
    "typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq I ";

static bool could_be_macro(const char *name)
{
    bool has_lower = false;
    for (const char *c = name; *c; c++)
        has_lower |= islower((unsigned char)*c) != 0;
    /* <math.h> has M_E, M_PIl and their kin; the generated header's own macros hold these words. */
    return (!has_lower && strlen(name) > 2 &&
            isupper((unsigned char)name[1]) + isupper((unsigned char)name[2])) ||
           (strncmp(name, "M_", 2) == 0 && strchr("ELPS12", name[2])) || strstr(name, "_INDEX_") ||
           strstr(name, "_PARAM_") || strstr(name, "_VALUE_") || strstr(name, "_SLOPE_") ||
           strstr(name, "_TABLE_");
}

void add_local_name(text *out, const char *name, const char *taken)
{
    char *padded = formatted(" %s ", name);
    bool is_temporary = strncmp(name, "t_", 2) == 0 && strspn(name + 2, "0123456789") == strlen(name + 2);
    bool clashes = strstr(reserved, padded) || strstr(taken, padded) || could_be_macro(name) || is_temporary;
    /* C keeps the names that begin with an underscore for itself. */
    if (name[0] == '_')
        text_printf(out, "u%s_u_", name);
    else
        text_printf(out, "%s%s", name, clashes || name[strlen(name) - 1] == '_' ? "_" : "");
    free(padded);
}
