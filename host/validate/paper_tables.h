/* The papers' tables from our own physics. Each cell is ours, with the printed value in brackets. */
#pragma once
#include "builders.h"

swl_status swl_santer_tables(swl_build *build, FILE *out, swl_error *error);
swl_status swl_dubuisson_tables(swl_build *build, FILE *out, swl_error *error);
