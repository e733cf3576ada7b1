#include "series/family.h"

static int compare_terms(const void *left, const void *right)
{
    const series_term *a = left, *b = right;
    return a->series != b->series ? a->series - b->series : a->power - b->power;
}

void family_sort_terms(eigen_family *f)
{
    if (f->term_count)
        qsort(f->terms, (size_t)f->term_count, sizeof *f->terms, compare_terms);
}

const frac *family_term(const eigen_family *f, int series, int power)
{
    series_term key = {.series = series, .power = power};
    const series_term *found =
        f->term_count ? bsearch(&key, f->terms, (size_t)f->term_count, sizeof key, compare_terms) : NULL;
    return found ? &found->value : NULL;
}
