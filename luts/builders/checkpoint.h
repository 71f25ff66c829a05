/* Finished items of a long build, kept on disk so that an interrupted build resumes. */
#pragma once
#include "files.h"

/* The folder's name holds a checksum of the recipe, so items made from other inputs or settings are never reused. */
swl_status swl_checkpoint_open(const char *output_folder, const char *recipe, swl_path *folder, swl_error *error);
bool swl_checkpoint_load(const swl_path *folder, size_t item, void *bytes, size_t size);
swl_status swl_checkpoint_save(const swl_path *folder, size_t item, const void *bytes, size_t size, swl_error *error);
