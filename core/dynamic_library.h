/* Libraries that only some work needs. They are never unloaded, since they register handlers that run at exit. After a
 * failure, dlerror() has the reason. */
#pragma once
#include <dlfcn.h>
#include <stdbool.h>

/* From the loader's path, or else from `folder`, which may be NULL. NULL on failure. */
void *swl_open_library(const char *soname, const char *folder);
/* `function` is the address of a function pointer. False for a NULL library too. */
bool swl_find_function(void *library, const char *name, void *function);
