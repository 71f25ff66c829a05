/* The part of planning that decides on products, results and bands. */
#pragma once
#include "plan.h"

/* Sets plan->products, and loads the nets. Of those wanted, one that is impossible gets its reason in `reasons`. */
swl_status swl_find_products(swl_plan *plan, swl_error reasons[SWL_PRODUCTS], swl_error *error);
/* A product that was asked for must be possible. Of the others, those that are not are named and left out. */
swl_status swl_choose_products(swl_plan *plan, swl_error *error);
/* Sets plan->results, and the bands, tables and lists that they need. */
swl_status swl_choose_results(swl_plan *plan, swl_error *error);
swl_path swl_list_products(unsigned products);
