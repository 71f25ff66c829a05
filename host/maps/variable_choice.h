/* Gathers the variables that the options ask for, from one product after another. */
#pragma once
#include "product_list.h"

/* `chosen` has names with commas between. Empty, it stands for the main variables, and NULL for all. */
swl_status swl_gather_variables(swl_product_list *list, const char *chosen, const swl_netcdf_file *file,
                                const swl_listed_product *product, swl_error *error);
/* Puts them in order, and refuses a name that no product has. */
swl_status swl_settle_variables(swl_product_list *list, const char *chosen, swl_error *error);
