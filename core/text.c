#include "text.h"

#include <stdlib.h>

swl_status swl_text_begin(swl_text *text, swl_error *error) {
    text->bytes = NULL;
    text->stream = open_memstream(&text->bytes, &text->size);
    return text->stream ? SWL_OK : SWL_NO_MEMORY(error);
}

swl_status swl_text_end(swl_text *text, swl_status status, char **delivered, swl_error *error) {
    if (fclose(text->stream) != 0 && status == SWL_OK)
        status = SWL_NO_MEMORY(error);
    if (status == SWL_OK && delivered)
        *delivered = text->bytes;
    else
        free(text->bytes);
    return status;
}

swl_path swl_join_names(const char *(*name_at)(size_t), const char *between, const char *before_last) {
    swl_path list = {""};
    for (size_t i = 0; name_at(i); i++)
        list = swl_path_format("%s%s%s", list.text, i == 0 ? "" : name_at(i + 1) ? between : before_last, name_at(i));
    return list;
}

swl_path swl_in_lower_case(const char *text) {
    swl_path lower = swl_path_format("%s", text);
    for (char *letter = lower.text; *letter; letter++)
        *letter = (char)(*letter >= 'A' && *letter <= 'Z' ? *letter - 'A' + 'a' : *letter);
    return lower;
}
