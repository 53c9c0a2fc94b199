/* The names of C++ functions, as people know them. */
#pragma once

/* The qualified name without its arguments and template arguments, to be freed. NULL where `symbol` is no mangled
 * name, or where memory ran out. */
char *demangle(const char *symbol);
