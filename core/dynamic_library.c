#include "dynamic_library.h"

#include "files.h"

#include <string.h>

void *swl_open_library(const char *soname, const char *folder) {
    void *library = dlopen(soname, RTLD_NOW | RTLD_LOCAL);
    return library || !folder ? library : dlopen(swl_path_format("%s/%s", folder, soname).text, RTLD_NOW | RTLD_LOCAL);
}

bool swl_find_function(void *library, const char *name, void *function) {
    void *symbol = library ? dlsym(library, name) : NULL;
    memcpy(function, &symbol, sizeof symbol);
    return symbol != NULL;
}
