#include "support/unicode.h"
#include "support/memory.h"
#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t high[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                      0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                      0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                      0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? high[byte - 0x80] : byte;
}

/* These two return how many bytes they used. */
static size_t next_utf8(const unsigned char *bytes, size_t left, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1;
    bool valid = length > 1 && length <= left && bytes[0] < 0xF8;
    *code = bytes[0] & (0xFFU >> (length + 1));
    for (size_t i = 1; i < length && valid; i++) {
        valid = (bytes[i] & 0xC0) == 0x80;
        *code = *code << 6 | (bytes[i] & 0x3F);
    }
    if (valid && *code >= least[length] && *code <= 0x10FFFF)
        return length;
    *code = from_windows_1252(bytes[0]);
    return 1;
}

static size_t next_wide(const unsigned char *bytes, size_t left, size_t width, bool big_endian,
                        uint32_t *code)
{
    uint32_t units[2] = {0, 0};
    for (size_t i = 0; i < 2 * width && i < left; i++)
        units[i / width] |= (uint32_t)bytes[i] << 8 * (big_endian ? width - 1 - i % width : i % width);
    *code = left < width || units[0] > 0x10FFFF ? 0xFFFD : units[0];
    if (width == 2 && left >= 4 && units[0] >> 10 == 0x36 && units[1] >> 10 == 0x37) {
        *code = 0x10000 + ((units[0] & 0x3FF) << 10 | (units[1] & 0x3FF));
        return 4;
    }
    return width;
}

/* By the byte-order mark, or by the zero bytes of a first character that is ASCII. */
static size_t unit_width(const unsigned char *b, size_t length, bool *big_endian)
{
    if (length < 2)
        return 1;
    *big_endian = b[0] == 0 || (b[0] == 0xFE && b[1] == 0xFF);
    bool little_endian = b[1] == 0 || (b[0] == 0xFF && b[1] == 0xFE);
    if (!*big_endian && !little_endian)
        return 1;
    return length >= 4 && (*big_endian ? !b[0] && !b[1] : !b[2] && !b[3]) ? 4 : 2;
}

uint32_t *decode_text(const char *bytes, size_t length, size_t *count)
{
    const unsigned char *b = (const unsigned char *)bytes;
    uint32_t *codes = NEW(uint32_t, length + 1), previous = 0;
    bool big_endian = false;
    size_t width = unit_width(b, length, &big_endian);
    *count = 0;
    for (size_t at = 0; at < length;) {
        uint32_t code;
        at += width == 1 ? next_utf8(b + at, length - at, &code)
                         : next_wide(b + at, length - at, width, big_endian, &code);
        bool ends_line = code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029;
        if (code != 0xFEFF && !(code == '\n' && previous == '\r'))
            codes[(*count)++] = ends_line ? '\n' : code;
        previous = code;
    }
    return codes;
}

void text_add_utf8(text *t, uint32_t code)
{
    static const unsigned char marks[] = {0, 0xC0, 0xE0, 0xF0};
    int extra = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text_add_char(t, (char)(marks[extra] | code >> 6 * extra));
    while (extra-- > 0)
        text_add_char(t, (char)(0x80 | (code >> 6 * extra & 0x3F)));
}

enum { GREEK_LETTERS = 25 };
static const char *const greek[GREEK_LETTERS] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

int is_greek_name(const char *name, size_t length)
{
    for (int i = 0; i < GREEK_LETTERS; i++)
        if (strlen(greek[i]) == length && (name[0] | 0x20) == greek[i][0] &&
            memcmp(name + 1, greek[i] + 1, length - 1) == 0)
            return 1;
    return 0;
}

/* PDFs set formulas in the mathematical alphabets: italic, bold and so on. */
static uint32_t plain_letter(uint32_t code)
{
    static const uint16_t greek_variants[] = {0x2202, 0x3F5, 0x3D1, 0x3F0, 0x3D5, 0x3F1, 0x3D6};
    if (code >= 0x1D400 && code <= 0x1D6A3) {
        uint32_t letter = (code - 0x1D400) % 52;
        return letter < 26 ? 'A' + letter : 'a' + letter - 26;
    }
    if (code >= 0x1D6A8 && code <= 0x1D7C9) {
        uint32_t letter = (code - 0x1D6A8) % 58;
        return letter == 17   ? 0x398
               : letter < 25  ? 0x391 + letter
               : letter == 25 ? code
               : letter < 51  ? 0x3B1 + letter - 26
                              : greek_variants[letter - 51];
    }
    if (code >= 0x1D7CE && code <= 0x1D7FF)
        return '0' + (code - 0x1D7CE) % 10;
    if (code >= 0x2080 && code <= 0x2089) /* subscripts */
        return '0' + code - 0x2080;
    return code >= 0xFF01 && code <= 0xFF5E ? code - 0xFF01 + '!' : code; /* full-width forms */
}

static const struct {
    const char *spelling;
    uint16_t codes[20];
} lookalikes[] = {
    {" ",
     {'\t', '\v', '\f', 0x1A, 0xA0, 0x2000, 0x2001, 0x2002, 0x2003, 0x2004, 0x2005, 0x2006, 0x2007, 0x2008,
      0x2009, 0x200A, 0x202F, 0x205F, 0x3000}},
    {"", {0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0x2061}},
    {"-", {0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63}},
    {"'", {0xB4, 0x2B9, 0x2BC, 0x2018, 0x2019, 0x2032}},
    {"''", {'"', 0x2BA, 0x201C, 0x201D, 0x2033}},
    {"'''", {0x2034}},
    {"*", {0xB7, 0xD7, 0x2022, 0x2062, 0x2217, 0x2219, 0x22C5}},
    {"/", {0xF7, 0x2044, 0x2215}},
    {"^", {0x2C6}},
    {"_-", {0x208B}},
    {"inf", {0x221E}},
    {" in ", {0x2208}},
    {"sqrt ", {0x221A}},
    {"<=", {0x2264}},
    {">=", {0x2265}},
    {"h", {0x210E}},
    {"ell", {0x2113}},
    {"ff", {0xFB00}},
    {"fi", {0xFB01}},
    {"fl", {0xFB02}},
    {"mu", {0xB5}},
    {"Omega", {0x2126}},
    {"Delta", {0x2206}},
    {"epsilon", {0x3F5}},
    {"theta", {0x3D1}},
    {"kappa", {0x3F0}},
    {"phi", {0x3D5}},
    {"rho", {0x3F1}},
};

int text_add_spelling(text *t, uint32_t code)
{
    code = plain_letter(code);
    if (code == '\n' || (code >= ' ' && code <= '~' && code != '"')) {
        text_add_char(t, (char)code);
        return 1;
    }
    bool capital = code >= 0x391 && code < 0x391 + GREEK_LETTERS;
    if (capital || (code >= 0x3B1 && code < 0x3B1 + GREEK_LETTERS)) {
        const char *name = greek[code - (capital ? 0x391 : 0x3B1)];
        text_printf(t, "%c%s", name[0] - (capital ? 0x20 : 0), name + 1);
        return 1;
    }
    for (size_t i = 0; i < sizeof lookalikes / sizeof *lookalikes; i++)
        for (const uint16_t *other = lookalikes[i].codes; *other; other++)
            if (*other == code) {
                text_add(t, lookalikes[i].spelling);
                return 1;
            }
    return 0;
}

char superscript_of(uint32_t code)
{
    static const uint16_t codes[] = {0x2070, 0xB9,   0xB2,   0xB3,   0x2074, 0x2075,
                                     0x2076, 0x2077, 0x2078, 0x2079, 0x207A, 0x207B};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        if (codes[i] == code)
            return "0123456789+-"[i];
    return 0;
}

void text_add_identifier(text *t, const char *words)
{
    static const char unaccented[] = "AAAAAAACEEEEIIIIDNOOOOO_OUUUUYTsaaaaaaaceeeeiiiidnooooo_ouuuuyty";
    size_t count;
    uint32_t *codes = decode_text(words, strlen(words), &count);
    for (size_t i = 0; i < count; i++) {
        size_t start = t->length;
        if (codes[i] >= 0xC0 && codes[i] <= 0xFF)
            text_add_char(t, unaccented[codes[i] - 0xC0]);
        else if ((codes[i] < 0x300 || codes[i] > 0x36F) &&
                 !text_add_spelling(t, codes[i])) /* not an accent */
            text_add_char(t, '_');
        for (; start < t->length; start++)
            if (!isalnum((unsigned char)t->bytes[start]))
                t->bytes[start] = '_';
    }
    free(codes);
}
