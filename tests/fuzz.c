/* A libFuzzer target: any bytes, through the reader and the checks that build the exact model.
   Beside libFuzzer's own mutations, it inserts the language's words and whole statements. */
#include "spec/model.h"
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t most, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t most);

/* Each entry ends with a bar. */
static const char words[] =
    "exp(|log(|ln(|sqrt(|sin(|cos(|tan(|sinh(|cosh(|tanh(|sech(|asin(|acos(|atan(|asinh(|acosh(|atanh(|erf(|"
    "Exp[|Sqrt[|If[|np.exp(|std::sin(|math.|if(|diff(|V(|V'(|(tau)|[tau]|)|]|,|'|''|<|>|<=|>=|=|^|**|^{|}|"
    "pi|Pi|\xcf\x80|np.pi|i|I|2i|1j|*2i|^p|^(1/3)|^-0.5|^k|inf|tau|phi|phi'|*k|/0|1e308|"
    "*exp(-tau^2)|*sqrt(tau - p)|*if(tau < 1, tau, 1)|*If[0 < tau <= p, 1, k]|*diff(tau^p, p, tau)|"
    "background |initial |until |function |let |equation |output |parameter |";

static const char statements[] =
    "\nparameter p = pi/2\n|\nvariable tau in [-pi, exp(2)]\n|\nunknowns f, g\n|\norigin sqrt(2)\n|"
    "\nlet V(x) = x^2*np.exp(-x)\n|\nlet W(x, y) = V'(x)*Sqrt[y] + diff(V(y), y)\n|"
    "\nbackground phi'' = -phi' - sin(phi); initial phi(1) = 1; initial phi'(1) = -phi(1)\n|"
    "\nbackground b' = if(b < 2, b^2, 4); initial b(1) = 1\n|\nuntil phi'^2 = 2\n|\nuntil b = 3\n|"
    "\nfunction H, F\n|\nlet u = if(sin(tau) > 1/2, H(tau), F'')\n|\noutput o = 2i*f'(tau)/sqrt(k)\n|"
    "\nequation i*f' = tau*f + 1j*g\n|\nequation g''(tau) + k^p*g = Exp[I*k*tau]\n|";

/* One entry, and its length. */
static const char *pick(const char *list, unsigned choice, size_t *length)
{
    size_t at = choice % strlen(list);
    while (at > 0 && list[at - 1] != '|')
        at--;
    *length = strcspn(list + at, "|");
    return list + at;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t most, unsigned seed)
{
    unsigned kind = seed % 8;
    size_t size, at = (seed >> 16) % (length + 1);
    const char *text = pick(kind == 0 ? statements : words, seed >> 3, &size);
    if (kind > 2 || length + size > most)
        return LLVMFuzzerMutate(bytes, length, most);
    while (kind == 0 && at < length && bytes[at] != '\n')
        at++;
    memmove(bytes + at + size, bytes + at, length - at);
    memcpy(bytes + at, text, size);
    return length + size;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static FILE *nowhere;
    if (!nowhere)
        nowhere = fopen("/dev/null", "w");
    source s;
    spec_model m;
    source_init(&s, "fuzz.fsn", (const char *)bytes, length, nowhere);
    model_read(&m, &s);
    model_clear(&m);
    source_clear(&s);
    return 0;
}
