/* What batch and watch share: the name of a granule's product, and making it exactly once. */
#pragma once
#include "worker.h"

typedef struct path {
    char text[PATH_MAX];
} path;

__attribute__((format(printf, 1, 2))) path format_path(const char *format, ...);
/* The input's name without the endings of its format. */
path granule_name(const char *input);
bool is_same_file(const char *first, const char *second);
/* Creates it if need be. */
swl_status prepare_output_folder(const char *folder, swl_error *error);

/* A product's global attribute; empty if it has none, or cannot be read. */
path attribute_of(const char *product, const char *name);

typedef enum claim { CLAIM_PROCESSED, CLAIM_FINISHED, CLAIM_BUSY } claim;

/* `result` is set for CLAIM_PROCESSED. */
typedef void product_listener(void *context, const char *input, claim how, const outcome *result);

typedef struct begun_product {
    path input;
    int lock;
    size_t slot;
    product_listener *listener;
    void *context;
} begun_product;

/* The products in hand, the oldest first. */
typedef struct production {
    const arguments *arguments;
    worker worker;
    begun_product begun[MOST_SLOTS];
    size_t count;
} production;

/* Begins FOLDER/NAME.nc under a lock, unless it exists or, without `wait`, another run is making it. The listener is
 * called once: now, or from a later call of these two. Those of processed granules are called in their order. */
void make_product(production *production, const char *input, bool wait, product_listener *listener, void *context);
void finish_products(production *production);
