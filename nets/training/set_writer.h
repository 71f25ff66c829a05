#pragma once
#include "training_plan.h"

/* Writes the nets, each in its role's folder, and last the description, which records `recipe` and the held-out errors.
 */
swl_status swl_trained_set_write(const char *folder, const swl_training_bands *bands, const swl_trained_set *set,
                                 const char *recipe, const char *chain, swl_error *error);
/* The statements that follow a set's own constants. */
swl_status swl_trained_chain_read(swl_arena *arena, char **chain, swl_error *error);
