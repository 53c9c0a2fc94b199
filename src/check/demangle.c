#include "check/demangle.h"

#include <string.h>

#include "base/util.h"

/* Of the C++ runtime, which LLVM needs anyway. */
char *runtime_demangle(const char *symbol, char *buffer, size_t *size, int *status) __asm__("__cxa_demangle");

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Of what begins at `at` and holds brackets that open or close nothing. 0 where it is something else. */
static size_t literal_length(const char *at)
{
    static const char *const literals[] = {"(anonymous namespace)", "operator()", "operator[]", "operator->"};
    for (size_t i = 0; i < ARRAY_LEN(literals); i++)
        if (starts_with(at, literals[i]))
            return strlen(literals[i]);
    size_t signs = starts_with(at, "operator") ? strspn(at + strlen("operator"), "<=>") : 0;
    return signs ? strlen("operator") + signs : 0;
}

char *demangle(const char *symbol)
{
    char *name = symbol && starts_with(symbol, "_Z") ? runtime_demangle(symbol, NULL, NULL, NULL) : NULL;
    if (!name)
        return NULL;
    char *to = name;
    int depth = 0;
    for (const char *from = name; *from;) {
        size_t literal = literal_length(from);
        if (literal) {
            to = depth ? to : (char *)memmove(to, from, literal) + literal;
            from += literal;
        } else if (starts_with(from, ") const")) {
            depth -= depth > 0;
            from += strlen(") const");
        } else {
            depth += strchr("<([", *from) != NULL;
            if (depth == 0)
                *to++ = *from;
            depth -= depth && strchr(">)]", *from);
            from++;
        }
    }
    while (to > name && to[-1] == ' ')
        to--;
    *to = 0;
    return name;
}
