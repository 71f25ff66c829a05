#pragma once
#include "training_plan.h"

/* Writes the nets, each in its role's folder, and last the description, which records `recipe` and the held-out errors.
 */
swl_status swl_trained_set_write(const char *folder, const swl_training_bands *bands, const swl_trained_set *set,
                                 const char *recipe, swl_error *error);
