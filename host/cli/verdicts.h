/* What watch keeps beside the products of a granule that gave none: INPUT.failed or INPUT.outside. Such a file holds
 * only while the granule and the settings are those that it names. */
#pragma once
#include "granules.h"

#include <jansson.h>

typedef struct verdicts {
    const char *folder;
    path settings;
} verdicts;

verdicts verdicts_in(const char *folder, const worker *worker);
bool verdict_holds(const verdicts *verdicts, const char *input_name, const char *signature);
/* Named after the entry's status. False if it cannot be written, or the name is another's file. */
bool verdict_record(const verdicts *verdicts, const char *input_name, const char *signature, json_t *entry);
void verdict_withdraw(const verdicts *verdicts, const char *input_name);
